// An error shows a name in its own letters.
// run: synth
// exit: 2
// stderr: 'señal'

int main() {
    while (1) señal++;
}

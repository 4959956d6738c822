// An #error is refused at its line.
// run: synth
// exit: 2

int main() {
    while (1) {
        #error no // stderr: case.c:$LINE:
    }
}

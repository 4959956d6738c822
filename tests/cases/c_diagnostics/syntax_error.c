// A syntax error is refused at its line.
// run: synth
// exit: 2

int g;

int main() {
    while (1) {
        g = ; // stderr: case.c:$LINE:
    }
}

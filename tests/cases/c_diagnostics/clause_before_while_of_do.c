// An ACSL assertion between a do loop and its test is refused at its line.
// run: synth
// exit: 2

int g;

int main() {
    while (1) {
        do {} /*@ assert g; */ while (0); // stderr: case.c:$LINE:
    }
}

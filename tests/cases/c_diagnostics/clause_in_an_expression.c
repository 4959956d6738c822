// An ACSL assertion inside an expression is refused at its line.
// run: synth
// exit: 2

int g;

int main() {
    while (1) {
        g = /*@ assert g; */ 1; // stderr: case.c:$LINE:
    }
}

// A jump out of assembly is refused at its line.
// run: synth
// exit: 2

int main() {
    while (1) {
        asm goto("" :::: out); // stderr: case.c:$LINE:
        out:;
    }
}

// A missing header is refused at its line.
// run: synth
// exit: 2

int main() {
    while (1) {
        #include "none.h" // stderr: case.c:$LINE:
    }
}

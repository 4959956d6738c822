// A call of setjmp is refused at its line.
// run: synth
// exit: 2

int g;

int main() {
    while (1) {
        extern int setjmp(void *);
        setjmp(&g); // stderr: case.c:$LINE:
    }
}

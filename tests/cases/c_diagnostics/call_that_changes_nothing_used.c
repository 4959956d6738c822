// A function without a body gets no warning if the program uses nothing that it may change.
// run: synth
// exit: 3
// stderr: ""

int g;
void poll(void);

int main() {
    while (1) {
        poll();
    }
}

// The reader leaves out a loop that constants decide. It is named, and not called "no loop".
// run: synth
// exit: 2
// stderr: case.c:10:
// stderr: this loop never runs
// not stderr: no loop
int main(void) {
    int taps = 0;
    float sum = 0;
    for (int i = 0; i < taps; i++) sum = sum / 2 + 1;
    return sum;
}

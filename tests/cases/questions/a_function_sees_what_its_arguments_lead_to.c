// What `look` returns depends on the shift, through two pointers or through a test.
// run: synth --error
// note: no bound on the error of far, tested
short sample(void), look(void *);

int main(void) {
    for (int far = 0, tested = 0;;) {
        int x = sample(), part = x >> 4, *pointer = &part, flag = 0;
        far = (far + look(&pointer)) / 2;
        if ((x >> 4) > 0) flag = 1000;
        tested = (tested + look(&flag)) / 2;
    }
}

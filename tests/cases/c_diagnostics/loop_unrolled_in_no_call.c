// A loop that is unrolled in none of its calls has no warning.
// run: synth
// not stderr: leaves out

_Bool in(void);

static void clear(int n) {
    int a[4];
    for (int i = 0; i < n; i++) a[i] = 0;
}

int main(void) {
    clear(1 + in());
}

// A loop that is unrolled in some of its calls has a warning.
// run: synth

_Bool in(void);

static void clear(int n) {
    int a[4];
    for (int i = 0; i < n; i++) // stderr: case.c:$LINE: what is proved of this loop leaves out
        a[i] = 0;
}

int main(void) {
    clear(1 + in());
    clear(4);
}

// The output stays below 3000, so the error is the dead band of the shift alone.
// run: synth --error
// range: p1 from any to any
// with: error in 4.72..5.25
int Frama_C_interval(int, int);

static int saturated(int value) {
    if (value > 32767) return 32767;
    if (value < -32768) return -32768;
    return value;
}

int main(void) {
    int p1 = 0, p2 = 0;
    for (;;) {
        int y = saturated(Frama_C_interval(-100, 100) + ((6 * p1 - 3 * p2) >> 2));
        p2 = p1;
        p1 = y;
    }
}

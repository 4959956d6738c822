// The gains are 0.1/(1 - 0.9) and 3277/(32768 - 29491), both 1, but the poles differ by 6e-6.
// run: synth --error
// assumes: 29491.2 for a factor of 29491
// range: y from any to any
// with: error_rounding in 9.9..10.1
// with: error_coefficients in 0.01..5
#define Q15(x) ((int)((x) * 32768 + 0.5))
int Frama_C_interval(int, int);

int main(void) {
    for (int y = 0;;) y = (Q15(0.1) * Frama_C_interval(-20000, 20000) + Q15(0.9) * y) >> 15;
}

// The factor is compiled as 1, which is 1e-8 too much. The counter's 1 is exact.
// run: synth --error
// range: y from any to any
// with: error in 0.00001..0.0000101
// range: n from any to any
// with: error in 0..0
int Frama_C_interval(int, int);

int main(void) {
    float y = 0;
    for (int n = 0; n < 1000; n += 1) y = 0.99999999f * Frama_C_interval(-1000, 1000);
}

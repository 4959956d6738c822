// With the dropped bits fed back, the error stays below 2, where truncation alone would reach 200.
// run: synth --error
// range: y from any to any
// with: error in 0.9..2.1
int Frama_C_interval(int, int);

int main(void) {
    for (int y = 0, rest = 0;;) {
        int acc = 164 * Frama_C_interval(-20000, 20000) + 32604 * y + rest;
        y = acc >> 15;
        rest = acc & 0x7fff;
    }
}

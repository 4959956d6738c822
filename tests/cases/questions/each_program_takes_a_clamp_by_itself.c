// The clamp acts on some runs. It never widens a difference, so the dead band of 3 is doubled and no more.
// run: synth --error
// range: out from any to any
// with: error in 6..6.1
int Frama_C_interval(int, int);

int main(void) {
    for (int y = 0, out = 0;;) {
        y = (Frama_C_interval(-1000, 1000) + 3 * y) >> 2;
        out = 2 * y;
        if (out > 1500) out = 1500;
    }
}

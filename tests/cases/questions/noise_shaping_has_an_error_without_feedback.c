// The ideal filter drops nothing, so it feeds nothing back. A run comes to 1.953.
// run: synth --error
// range: y from any to any
// with: error in 1.95..3
int Frama_C_interval(int, int);

int main(void) {
    for (int y = 0, last = 0, earlier = 0;;) {
        int acc = 100 * Frama_C_interval(-1000, 1000) + 2 * last - earlier;
        y = acc >> 8;
        earlier = last;
        last = acc & 255;
    }
}

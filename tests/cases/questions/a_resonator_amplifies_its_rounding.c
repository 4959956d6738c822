// The shift drops 0 to 3/4. The impulse response has a positive part of 6.919, so the worst is
// 5.189 at most. A random run of 500000 steps shows 4.72.
// run: synth --error
// range: p1 from any to any
// with: error in 4.72..5.25
int Frama_C_interval(int, int);

int main(void) {
    int p1 = 0, p2 = 0;
    for (;;) {
        int y = Frama_C_interval(-100, 100) + ((6 * p1 - 3 * p2) >> 2);
        p2 = p1;
        p1 = y;
    }
}

// The first stage drops up to 3/4. The second has a gain of 1 on that, and a dead band of 3 of its own.
// run: synth --error
// loop: 3
// range: y from any to any
// with: error in 3.7..3.9
short sample(void);
static int block[500], y;

int main(void) {
    for (;;) {
        for (int i = 0; i < 500; i++) block[i] = (3 * sample()) >> 2;
        for (int i = 0; i < 500; i++) y = (block[i] + 3 * y) >> 2;
    }
}

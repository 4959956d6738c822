// Each element is exact, but the ideal program may copy another one.
// run: synth --error
// loop: 4
// note: no bound on the error of y
short sample(void);
static int table[256], block[64], y;

int main(void) {
    for (;;) {
        for (int i = 0; i < 256; i++) table[i] = sample();
        for (int i = 0; i < 64; i++) block[i] = table[(sample() + 32768) >> 8];
        for (int i = 0; i < 64; i++) y = (y + block[i]) / 2;
    }
}

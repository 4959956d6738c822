// With an offset in the block, y rests near that and not near 0.
// run: synth --settle -DOFFSET=0
// loop: 3
// range: y from any to any
// with: residue in 3..4

// run: synth --settle -DOFFSET=1000
// loop: 3
// note: no residue for y: the loop loads samples
short sample(void);
static int block[500], y;

int main(void) {
    for (;;) {
        for (int i = 0; i < 500; i++) block[i] = sample() / 2 + OFFSET;
        for (int i = 0; i < 500; i++) y = (block[i] + 3 * y) >> 2;
    }
}

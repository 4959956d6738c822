// In silence each of these buffers keeps what it has, and y rests there.
// run: synth --settle -DFILL=if(x>100)held=x;block[i]=held
// loop: 3
// note: no residue for y

// run: synth --settle -DFILL=if(x>100)block[i]=x
// loop: 3
// note: no residue for y
short sample(void);
static int block[500], y, held;

int main(void) {
    for (;;) {
        for (int i = 0; i < 500; i++) {
            int x = sample();
            FILL;
        }
        for (int i = 0; i < 500; i++) y = (block[i] + 3 * y) >> 2;
    }
}

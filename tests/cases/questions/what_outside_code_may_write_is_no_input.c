// If `play` left y alone, its error and its residue would be near 63, so neither may be 0.
// run: synth --error --settle
// note: no bound on the error of y
// note: no residue for y
// note: see --private

// run: synth --error --settle --private y
// range: y from any to any
// with: error in 60..64
// with: residue in 63..64
short sample(void);
void play(short);
short y;

int main(void) {
    for (;;) {
        y = (short)((sample() + 63 * y) >> 6);
        play(y);
    }
}

// In silence, each y from 0 down to -15 stays. From -1000, a run takes 74 steps to get there.
// run: synth --settle
// range: y from -1000 to 1000
// with: residue in 15
// with: reached_residue in 15
// with: settles_in in 74..148
// stdout: left once the inputs are zero
// verify: silent_steps < ... || -15 <= y <= 15
int Frama_C_interval(int, int);

int main(void) {
    int y = 0;
    for (;;)
        y += (Frama_C_interval(-1000, 1000) - y) >> 4;
}

// The samples that the step has just stored are the inputs of the inner loop.
// run: synth --settle --step "for (int i = 0; i < 64; i++) block[i] = any(-1.0f, 1.0f); smooth();"
// loop: 3
// range: y from any to any
// with: residue in 0..0.00001
static float block[64], y;

void smooth(void) {
    for (int i = 0; i < 64; i++) {
        float x = block[i];
        y = x + 0.5f * y;
    }
}

// A library with no loop is told how to run it, and that works.
// run: synth
// exit: 2
// stderr: `lag_tune`, `lag_run` look like steps; try --init 'static struct lag state; lag_init(&state, WEIGHT);' --step 'lag_run(&state, any(-1.0f, 1.0f));'
// run: synth --init 'static struct lag state; lag_init(&state, 0.5f);' --step 'lag_run(&state, any(-1.0f, 1.0f));'
// range: state.level covers -1 to 1 within 1%
struct lag { float weight, level; };
void lag_init(struct lag *own, float weight) { own->weight = weight; own->level = 0; }
void lag_tune(struct lag *own, float weight) { own->weight = weight; }
float lag_run(struct lag *own, float x) { return own->level += own->weight * (x - own->level); }
float half(float x) { return x / 2; }

typedef struct { float z[2]; unsigned char at; } State;
enum { IDLE, RUN = 3 };
static const float gain[2] = {0.5f, [1] = -0.25f};
static State states[2];
extern volatile short sample;
int other(int *p);
static float step(State *s, float in) {
    for (int i = 0; i < 2; i++) in += gain[i] * s->z[i];
    s->z[s->at++ & 1] = fminf(in, 1e3f);
    return in;
}
int main(void) {
    int mode = IDLE, n = Frama_C_interval(0, 9);
    /*@ loop invariant 0 <= n ==> \abs(mode) <= 3; */
    do {
        switch (mode) { case IDLE: mode = RUN; break; default: n = (n * 3 >> 1) % 7; continue; }
        if (step(&states[1], sample) > 2.0 || other(&n)) goto end;
        assert(n ? sizeof(State) > 4u : 'a');
    } while (n < 100L);
end:
    return 0;
}

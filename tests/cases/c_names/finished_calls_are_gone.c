// The variables of finished calls are gone at the head, but their assignments have ranges.
// run: synth
// json: /loops/0/ranges/*/variable is ["n"]
// not json: /loops/0/invariants has next.
// json: /loops/0/assignments has next.to

static int next(int from) {
    int to = from + 1;
    return to;
}

int main(void) {
    int n = next(0);
    while (n < 9) n = next(n);
}

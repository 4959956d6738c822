/* Runs a generated program: with random inputs if it has a seed, and else with those on standard input. */
#include <stdio.h>
#include <stdlib.h>

static int replaying, passes;

__attribute__((constructor)) static void start(void) {
    const char *seed = getenv("SEED");
    replaying = !seed;
    srand(seed ? atoi(seed) : 0);
    setvbuf(stdout, NULL, _IOLBF, 0);
}

static double pick(double lo, double hi) {
    static int upper;
    double given;
    if (replaying) {
        if (scanf("%lf", &given) != 1 || given < lo || given > hi) exit(0);
        return given;
    }
    if (rand() % 4 == 0) upper = rand() % 3;
    return upper == 2 ? lo + (hi - lo) * (rand() % 1001) / 1000 : upper ? hi : lo;
}

#define Frama_C_interval(lo, hi) ((int)pick(lo, hi))
#define Frama_C_float_interval(lo, hi) ((float)pick((float)(lo), (float)(hi)))
#define Frama_C_double_interval(lo, hi) pick(lo, hi)
#define assert(holds) ((holds) || printf("failed %d\n", __LINE__))
/* A long double holds every integer and every double. */
#define SHOW(x) printf("value %d %s %.70Le\n", __LINE__, #x, (long double)(x))
#define HEAD(shown) (shown, puts("head"), passes++ < (replaying ? 20000 : 60) || (exit(0), 0))

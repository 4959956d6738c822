// As an `int`, WIDE would overflow from 2148 on.
// run: check --overflow --largest WIDE=1,5000
// json: /largest/proved is "5000"

// run: check --largest FIXED=1,5
// exit: 2
// stderr: FIXED is defined again

// run: check --largest CAST=1,5
// exit: 2
// stderr: whose type a number would not keep
#include "gain.h"
static const int fixed = FIXED;
#undef FIXED
#define CAST ((unsigned char)2)
int Frama_C_interval(int, int);
long long out;

int main(void) { out = WIDE * Frama_C_interval(0, 1000000) + fixed + CAST; }

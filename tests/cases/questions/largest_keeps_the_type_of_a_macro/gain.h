#ifndef WIDE
#define WIDE 2LL
#endif
#define FIXED 2

/* Stands in for <math.h>, <string.h>, <stdlib.h> and <stdio.h> on a target whose own are not installed. */
#pragma once
#include <stddef.h>
#ifdef __cplusplus
extern "C" {
#endif

#define __PILAT_UNARY(name) double name(double); float name##f(float);
#define __PILAT_BINARY(name) double name(double, double); float name##f(float, float);
__PILAT_UNARY(acos) __PILAT_UNARY(acosh) __PILAT_UNARY(asin) __PILAT_UNARY(asinh) __PILAT_UNARY(atan) __PILAT_UNARY(atanh)
__PILAT_UNARY(cbrt) __PILAT_UNARY(ceil) __PILAT_UNARY(cos) __PILAT_UNARY(cosh) __PILAT_UNARY(erf) __PILAT_UNARY(erfc)
__PILAT_UNARY(exp) __PILAT_UNARY(exp2) __PILAT_UNARY(expm1) __PILAT_UNARY(fabs) __PILAT_UNARY(floor) __PILAT_UNARY(log)
__PILAT_UNARY(log10) __PILAT_UNARY(log1p) __PILAT_UNARY(log2) __PILAT_UNARY(nearbyint) __PILAT_UNARY(rint)
__PILAT_UNARY(round) __PILAT_UNARY(sin) __PILAT_UNARY(sinh) __PILAT_UNARY(sqrt) __PILAT_UNARY(tan) __PILAT_UNARY(tanh)
__PILAT_UNARY(trunc)
__PILAT_BINARY(atan2) __PILAT_BINARY(copysign) __PILAT_BINARY(fdim) __PILAT_BINARY(fmax) __PILAT_BINARY(fmin)
__PILAT_BINARY(fmod) __PILAT_BINARY(hypot) __PILAT_BINARY(pow) __PILAT_BINARY(remainder)
double fma(double, double, double), frexp(double, int *), ldexp(double, int), modf(double, double *);
float fmaf(float, float, float), frexpf(float, int *), ldexpf(float, int), modff(float, float *);
long lrint(double), lrintf(float), lround(double), lroundf(float);
typedef float float_t;
typedef double double_t;
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define HUGE_VAL __builtin_huge_val()
#define HUGE_VALF __builtin_huge_valf()
#define M_E 2.7182818284590452354
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.78539816339744830962
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 0.70710678118654752440
#define isfinite(x) __builtin_isfinite(x)
#define isinf(x) __builtin_isinf_sign(x)
#define isnan(x) __builtin_isnan(x)
#define isnormal(x) __builtin_isnormal(x)
#define signbit(x) __builtin_signbit(x)

void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t), *memset(void *, int, size_t);
void *memchr(const void *, int, size_t);
int memcmp(const void *, const void *, size_t), strcmp(const char *, const char *), strncmp(const char *, const char *, size_t);
char *strcpy(char *, const char *), *strncpy(char *, const char *, size_t), *strcat(char *, const char *), *strchr(const char *, int);
size_t strlen(const char *);

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX __INT_MAX__
void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *), srand(unsigned);
__attribute__((noreturn)) void abort(void), exit(int);
int abs(int), atoi(const char *), rand(void);
long labs(long);
long long llabs(long long);

#define EOF (-1)
int printf(const char *, ...), sprintf(char *, const char *, ...), snprintf(char *, size_t, const char *, ...);
int getchar(void), putchar(int), puts(const char *);

#ifdef __cplusplus
}
#endif

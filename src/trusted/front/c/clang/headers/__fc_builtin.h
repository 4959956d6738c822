/* Declares the sources of input that Frama-C's header of this name does. */
#pragma once
#ifdef __cplusplus
extern "C" {
#endif
int Frama_C_nondet(int, int);
int Frama_C_interval(int, int);
int Frama_C_interval_split(int, int);
char Frama_C_char_interval(char, char);
unsigned char Frama_C_unsigned_char_interval(unsigned char, unsigned char);
short Frama_C_short_interval(short, short);
unsigned short Frama_C_unsigned_short_interval(unsigned short, unsigned short);
int Frama_C_int_interval(int, int);
unsigned Frama_C_unsigned_int_interval(unsigned, unsigned);
long Frama_C_long_interval(long, long);
unsigned long Frama_C_unsigned_long_interval(unsigned long, unsigned long);
long long Frama_C_long_long_interval(long long, long long);
unsigned long long Frama_C_unsigned_long_long_interval(unsigned long long, unsigned long long);
float Frama_C_float_interval(float, float);
double Frama_C_double_interval(double, double);
void Frama_C_abort(void);
#ifdef __cplusplus
}
#endif

/* Records the sizes of the preprocessor's target in the text, where a certificate keeps them. */
#ifdef __CHAR_UNSIGNED__
#define __PILAT_CHAR_SIGNED 0
#else
#define __PILAT_CHAR_SIGNED 1
#endif
enum { __pilat_char_signed = __PILAT_CHAR_SIGNED, __pilat_int = __SIZEOF_INT__, __pilat_long = __SIZEOF_LONG__, __pilat_pointer = __SIZEOF_POINTER__, __pilat_double = __SIZEOF_DOUBLE__ };

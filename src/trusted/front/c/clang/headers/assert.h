/* Stands in for <assert.h>, so that an assertion stays a call and keeps its text. */
#undef assert
#if defined NDEBUG
#define assert(...) ((void)0)
#elif defined __cplusplus
#define assert(...) (__builtin_is_constant_evaluated() && static_cast<bool>(__VA_ARGS__) ? (void)0 : __pilat_assert(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__))
#else
#define assert(...) __PILAT_KEPT(__pilat_assert(!!(__VA_ARGS__), #__VA_ARGS__))
#endif
#if !defined static_assert && !defined __cplusplus && __STDC_VERSION__ < 202311L
#define static_assert _Static_assert
#endif

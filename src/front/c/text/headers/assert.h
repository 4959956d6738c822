/* Stands in for <assert.h>, so that an assertion stays a call and keeps its text. */
#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert(...) __pilat_assert((__VA_ARGS__), #__VA_ARGS__)
#endif
#ifndef static_assert
#define static_assert _Static_assert
#endif

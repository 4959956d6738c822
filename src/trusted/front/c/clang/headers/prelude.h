/* Comes before every file. ../../clause.rs says what its names are for. */
#if __clang_major__ < 15
#error "pilat-check needs Clang 15 or later"
#endif
#ifdef __cplusplus
extern "C" {
#endif
void __pilat_assert(int, const char *) __attribute__((nothrow));
void __pilat_clause(const char *) __attribute__((nothrow));
#ifdef __cplusplus
}
#endif
static const char __pilat_sizes[] __attribute__((used)) = {sizeof(int), sizeof(long), sizeof(double), (char)-1 < 0 ? 1 : 2};

#define __PILAT_QUOTED(...) #__VA_ARGS__
#define __PILAT_TEXT(...) __PILAT_QUOTED(__VA_ARGS__)
#define __PILAT_PASTED(a, b) a##b
#define __PILAT_NUMBERED(name, number) __PILAT_PASTED(name, number)
#if __cplusplus >= 201103L
#define __PILAT_CONSTANT constexpr
#else
#define __PILAT_CONSTANT const
#endif
#define __PILAT_CONTRACT(text) static __PILAT_CONSTANT char __PILAT_NUMBERED(__pilat_contract, __COUNTER__)[] __attribute__((used)) = text;

/* Clang drops dead code, and the claims in it, unless it has a label. */
#define __PILAT_KEPT(...) __extension__({ __label__ __pilat_kept; __pilat_kept: __VA_ARGS__; (void)0; })
#ifdef __cplusplus
#define __PILAT_CLAUSE(text) __pilat_clause(text)
#else
#define __PILAT_CLAUSE(text) __PILAT_KEPT(__pilat_clause(text))
#endif
#define asser$(...) __PILAT_KEPT(assert(__VA_ARGS__))
#define __VERIFIER_asser$(...) __PILAT_KEPT(__VERIFIER_assert(__VA_ARGS__))
#define __CPROVER_asser$(...) __PILAT_KEPT(__CPROVER_assert(__VA_ARGS__))
#define __VERIFIER_erro$(...) __PILAT_KEPT(__VERIFIER_error(__VA_ARGS__))
#define reach_erro$(...) __PILAT_KEPT(reach_error(__VA_ARGS__))

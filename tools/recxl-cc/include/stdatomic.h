/* gcc lets C11's atomic operations work on plain objects too, and programs rely on that. */
#include_next <stdatomic.h>

#if !defined(__cplusplus) && !defined(__recxl_atomic)

#define __recxl_atomic(object) ((volatile _Atomic(__typeof_unqual__(*(object))) *)(object))

#undef atomic_init
#undef atomic_load
#undef atomic_load_explicit
#undef atomic_store
#undef atomic_store_explicit
#undef atomic_exchange
#undef atomic_exchange_explicit
#undef atomic_compare_exchange_strong
#undef atomic_compare_exchange_strong_explicit
#undef atomic_compare_exchange_weak
#undef atomic_compare_exchange_weak_explicit
#undef atomic_fetch_add
#undef atomic_fetch_add_explicit
#undef atomic_fetch_sub
#undef atomic_fetch_sub_explicit
#undef atomic_fetch_or
#undef atomic_fetch_or_explicit
#undef atomic_fetch_xor
#undef atomic_fetch_xor_explicit
#undef atomic_fetch_and
#undef atomic_fetch_and_explicit

#define __recxl_c11(name, object, ...) __c11_atomic_##name(__recxl_atomic(object), __VA_ARGS__)

/* clang-format off */
#define atomic_init(...) __recxl_c11(init, __VA_ARGS__)
#define atomic_load_explicit(...) __recxl_c11(load, __VA_ARGS__)
#define atomic_load(...) __recxl_c11(load, __VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_store_explicit(...) __recxl_c11(store, __VA_ARGS__)
#define atomic_store(...) __recxl_c11(store, __VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_exchange_explicit(...) __recxl_c11(exchange, __VA_ARGS__)
#define atomic_exchange(...) __recxl_c11(exchange, __VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_compare_exchange_strong_explicit(...) \
    __recxl_c11(compare_exchange_strong, __VA_ARGS__)
#define atomic_compare_exchange_strong(...) \
    __recxl_c11(compare_exchange_strong, __VA_ARGS__, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define atomic_compare_exchange_weak_explicit(...) \
    __recxl_c11(compare_exchange_weak, __VA_ARGS__)
#define atomic_compare_exchange_weak(...) \
    __recxl_c11(compare_exchange_weak, __VA_ARGS__, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define atomic_fetch_add_explicit(...) __recxl_c11(fetch_add, __VA_ARGS__)
#define atomic_fetch_add(...) __recxl_c11(fetch_add, __VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_sub_explicit(...) __recxl_c11(fetch_sub, __VA_ARGS__)
#define atomic_fetch_sub(...) __recxl_c11(fetch_sub, __VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_or_explicit(...) __recxl_c11(fetch_or, __VA_ARGS__)
#define atomic_fetch_or(...) __recxl_c11(fetch_or, __VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_xor_explicit(...) __recxl_c11(fetch_xor, __VA_ARGS__)
#define atomic_fetch_xor(...) __recxl_c11(fetch_xor, __VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_and_explicit(...) __recxl_c11(fetch_and, __VA_ARGS__)
#define atomic_fetch_and(...) __recxl_c11(fetch_and, __VA_ARGS__, __ATOMIC_SEQ_CST)
/* clang-format on */

#endif

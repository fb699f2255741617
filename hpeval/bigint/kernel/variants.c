#include "variants.h"

#include <string.h>

#include "product.h"
#include "lanes/runs.h"

const Variant *supported_variant(size_t place) {
    static const Variant variants[] = {
        {"portable", &ntt_portable, NULL, 1500},
#ifdef __x86_64__
        {"avx2-ntt", &ntt_avx2, NULL, 1000},
        {"avx2", &ntt_avx2, &fft_avx2, 200, &lanes_avx2},
        {"avx512-ntt", &ntt_avx512, NULL, 400},
        {"avx512", &ntt_avx512, &fft_avx512, 130, &lanes_avx512},
        {"avx512", &ntt_avx512, &fft_avx512, 200, &lanes_avx512, &schoolbook_ifma},
#endif
    };
    size_t count = 1;
#ifdef __x86_64__
#define HAS(feature) __builtin_cpu_supports(feature)
    if (HAS("avx2") && HAS("fma") && HAS("bmi2")) count = HAS("avx512vl") && HAS("avx512dq") ? 5 : 3;
    if (place == 4 && count == 5 && HAS("avx512bw") && HAS("avx512ifma") && HAS("avx512vbmi")) return &variants[5];
#endif
    return place < count ? &variants[place] : NULL;
}

/* Products, which are checked like any other. This finds a compiler that broke the arithmetic. */
static bool works(const Variant *variant) {
    Integer a, b, product;
    gmp.z_init(&a), gmp.z_init(&b), gmp.z_init(&product);
    gmp.z_ui_pow_ui(&a, 3, 30000), gmp.z_ui_pow_ui(&b, 7, 12000);
    Status status = transform_sums(variant, &product, &(Term){0, a, b}, 1, NULL);
    if (variant->schoolbook && status != CHECK_FAILED)
        status = variant->schoolbook->multiply(&product, &a, &(Integer){0, 50, b.limbs});
    gmp.z_clear(&a), gmp.z_clear(&b), gmp.z_clear(&product);
    return status != CHECK_FAILED;
}

/* The last of four runs of 3^100 - 7^30 n, with its signs changed. */
static Status last_run(Integer *value, const Lanes *lanes) {
    Integer differences[2], spare;
    Runs runs;
    gmp.z_init(&differences[0]), gmp.z_init(&differences[1]), gmp.z_init(&spare);
    gmp.z_ui_pow_ui(&differences[0], 3, 100), gmp.z_ui_pow_ui(&differences[1], 7, 30), differences[1].size *= -1;
    Program program = {1, 1, &(Rule){0, -1, 0, 0}, differences, (int64_t[]){0, 2}};
    Status status = runs_begin(&runs, lanes, &program, 4 << 3, 3);
    for (int run = 0; run < 4 && !status; run++) next_run(&runs, value, &spare);
    runs_end(&runs), gmp.z_clear(&differences[0]), gmp.z_clear(&differences[1]), gmp.z_clear(&spare);
    return status;
}

/* Runs have no check of their own, so one is compared with GMP's. */
static bool lanes_work(const Lanes *lanes) {
    Integer a, b;
    gmp.z_init(&a), gmp.z_init(&b);
    bool agree = !last_run(&a, lanes) && !last_run(&b, NULL) && a.size == b.size &&
                 !memcmp(a.limbs, b.limbs, length(&a) * sizeof(Limb));
    gmp.z_clear(&a), gmp.z_clear(&b);
    return agree;
}

bool select_variant(const char *name) {
    const Variant *variant;
    for (size_t place = 0; (variant = supported_variant(place)) && strcmp(variant->name, name);) place++;
    bool is_sound = variant && works(&(Variant){.ntt = variant->ntt}) && (!variant->fft || works(variant)) &&
                    (!variant->lanes || lanes_work(variant->lanes));
    active_variant = is_sound ? variant : NULL;
    return is_sound;
}

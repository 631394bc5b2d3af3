/* Chooses the kernel for the instruction set that this CPU has. */
#include "core/fastpath/kernel.h"

int gk_usable_kernels(const GkKernel *kernels[GK_MAX_KERNELS])
{
    int count = 0;

#ifdef GK_X86_KERNELS
    /* These also ask whether the operating system saves the wide registers. */
    if (__builtin_cpu_supports("avx512f"))
        kernels[count++] = &gk_kernel_avx512;
    if (__builtin_cpu_supports("avx2"))
        kernels[count++] = &gk_kernel_avx2;
#endif
    kernels[count++] = &gk_kernel_portable;
    return count;
}

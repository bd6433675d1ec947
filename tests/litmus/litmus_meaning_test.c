/* What small files of every dialect mean. Each expected value was worked out from the
   architecture's manual or from C, not recorded. */
#include "tests/support/harness.h"

#include "litmus/models/reference.h"

#include <string.h>

typedef struct {
  const char *text, *expected;
} Case;

#define OPENCL(initial, parameters, code, condition)                                               \
  "OPENCL t {" initial "} P0@wg 0, dev 0 (" parameters ") {" code "} " condition

#define RISCV_LOADS "RISCV t {0:a0=x} P0; li t0,-1; sw t0,0(a0); lwu t1,0(a0); lw t2,0(a0); "

/* The final states under sc and the observation, or else the error. */
static const char *meaning(const char *text) {
  const char *error = NULL;
  Diagnostics diagnostics = {0};
  const LitmusTest *const test =
      litmus_read(source_decode("t", text, strlen(text), &error), &diagnostics);
  if (!test) return text_string(&diagnostics.text);
  const ReferenceResult result = reference_run(test, reference_model("sc"), 0);
  if (result.error) return result.error;
  const Observation seen = observe_outcomes(test, &result.outcomes, result.ending);
  return format("%s %s", join(&seen.states, " | "), seen.word);
}

static const Case computed[] = {
    /* Conditions. */
    {"X86 t {} P0; MOV [x],$1; MOV [y],$1; exists (x=0 /\\ y=1 => y=1)", "[x]=1; [y]=1; Never"},
    {"X86 t {x=1} P0; exists x=1 \\/ x=1 => x=0", "[x]=1; Always"},
    {"X86 t {x=1} P0; exists x=0 => x=0 => x=0", "[x]=1; Always"},
    {"X86 t {x=1} P0; exists not x=1 => x=0", "[x]=1; Always"},
    {"X86 t {} P0; MOV [x],$1; final (x=1); with tso: exists; x86-cc: ~exists;", "[x]=1; Always"},
    {"X86 t {} P0; MOV [x],$1; (x=1)", "[x]=1; Always"},
    {"X86_64 t {} P0; movl $1,(x); forall (0:rax=0)", "0:rax=0; Always"},
    {"X86_64 t {uint32_t x} P0; movl $-1,(x); exists x=-1", "[x]=4294967295; Always"},
    {"X86_64 t {} P0; movl $-1,(x); exists x=0xffffffff", "[x]=-1; Always"},
    {"X86_64 t {uint8_t x} P0; exists x=256", "[x]=0; Never"},
    /* Addresses count bytes. */
    {"X86_64 t {int a[8]; 0:rsi=a} P0; addq $4,%rsi; movl $1,(%rsi); locations [a[1];a[4]]",
     "[a[1]]=1; [a[4]]=0; Always"},
    {"X86_64 t {long a[2]; 0:rsi=a} P0; movq $1,8(%rsi); exists a[1]=1", "[a[1]]=1; Always"},
    {"X86 t {int a[2]} P0; MOV [a+4],$1; exists a[1]=1", "[a[1]]=1; Always"},
    {"LISA t {int a[5]} P0; w[] a+4 1; locations [a[1];a[4]]", "[a[1]]=1; [a[4]]=0; Always"},
    /* Sizes. */
    {"X86_64 t {0:rax=256} P0; movb $1,%al; locations [0:rax]", "0:rax=257; Always"},
    {"X86_64 t {0:rax=0x30000; short x=-1} P0; movw (x),%ax; locations [0:rax]",
     "0:rax=262143; Always"},
    {"X86_64 t {uint64_t 0:rax=0x100000000} P0; movl $-1,%eax; locations [0:rax]",
     "0:rax=4294967295; Always"},
    {"X86_64 t {uint8_t x=255} P0; incb (x); jne L; movl $1,(y); L:; locations [x;y]",
     "[x]=0; [y]=1; Always"},
    {"X86_64 t {0:rax=0x100000000; 0:rbx=1} P0; lock cmpxchgl %ebx,(x); locations [0:rax;x]",
     "0:rax=4294967296; [x]=1; Always"},
    {"X86 t {x=0x7fffffff} P0; INC [x]; JL L; JNS L; MOV EAX,$1; L:; locations [0:EAX;x]",
     "0:EAX=1; [x]=-2147483648; Always"},
    {"LISA t {int8_t x=255; int y; y=2} P0; r[] r0 x; locations [0:r0;y]",
     "0:r0=-1; [y]=2; Always"},
    {"PTX t {} P0; sub.u32 r0,0,1; min.u32 r1,r0,5; min.s32 r2,r0,5; shl.b32 r3,1,32; "
     "locations [0:r0;0:r1;0:r2;0:r3]",
     "0:r0=4294967295; 0:r1=5; 0:r2=-1; 0:r3=0; Always"},
    /* A final value is as wide as what it is in. */
    {RISCV_LOADS "exists (0:t1=0:t2)", "0:x6=4294967295; 0:x7=-1; Never"},
    {RISCV_LOADS "exists (0:t1=-1 \\/ 0:t2=0xffffffff \\/ 0:t1<0)",
     "0:x6=4294967295; 0:x7=-1; Never"},
    {RISCV_LOADS "exists (x=0:t2 /\\ x=0xffffffff)", "0:x7=-1; [x]=-1; Always"},
    {"RISCV t {0:a0=x; 0:a1=y} P0; li t0,0xffffffff; sw t0,(a0); sd t0,(a1); exists (y=-1 \\/ x=y)",
     "[x]=-1; [y]=4294967295; Never"},
    {"RISCV t {0:a0=x} P0; li t0,-1; sb t0,(a0); exists x=-1", "[x]=255; Always"},
    {"AArch64 t {x=-1; 0:X1=x} P0; LDR W0,[X1]; LDRSW X2,[X1]; exists (0:X0=0:X2 \\/ 0:X0<0 \\/ "
     "0:X2=0xffffffff)",
     "0:X0=-1; 0:X2=-1; Never"},
    {"AArch64 t {} P0; MOV W0,#-1; MOV X1,X0; exists (0:X0=0:X1 /\\ 0:W1=-1 /\\ not 0:X1=-1)",
     "0:X0=-1; 0:X1=4294967295; Always"},
    {"AArch64 t {0:X0=0x100000001} P0; exists 0:W0=1", "0:X0=4294967297; Always"},
    {"X86_64 t {} P0; movl $-1,%eax; movq $-1,%rbx; exists (0:rax=0:rbx \\/ 0:rbx=0xffffffff)",
     "0:rax=-1; 0:rbx=-1; Never"},
    {"X86_64 t {uint64_t x=-1} P0; exists x>0", "[x]=-1; Always"},
    {"PTX t {x=-1} P0; ld.weak.u32 r0,x; ld.weak.s32 r1,x; bne r0,r1,L; mov.u64 r2,0xffffffff; L:; "
     "exists (0:r0=0:r1 /\\ 0:r2>0 /\\ 0:r2!=-1)",
     "0:r0=4294967295; 0:r1=-1; 0:r2=4294967295; Always"},
    {OPENCL("", "int* x", "*x = 0; uint a = -1; long b = a; ulong c = -1;",
            "exists (0:a=-1 /\\ 0:b!=-1 /\\ 0:c>0)"),
     "0:a=4294967295; 0:b=4294967295; 0:c=-1; Always"},
    {"LISA t {} P0; mov r0 0xffffffff; exists 0:r0=-1", "0:r0=4294967295; Never"},
    /* LISA. */
    {"LISA t {} P0; mov %T1 (neq r0 1); b[] %T1 L; w[] x 1; L:; locations [x]", "[x]=0; Always"},
    {"LISA t {} P0; b[eq] r1, 0 L; w[] x 1; L: b[ne] r1, 0, M; w[] y 1; M:; locations [x;y]",
     "[x]=0; [y]=1; Always"},
    {"LISA t {} P0; f[rcu-lock]; w[special] x 1; locations [x]", "[x]=1; Always"},
    /* OpenCL. */
    {OPENCL("", "int* y", "int r0 = 5; if (1) { int r0 = 7; r0++; } *y = r0;",
            "locations [0:r0;y]"),
     "0:r0=5; [y]=5; Always"},
    {OPENCL("", "int* y", "{ int y = 1; } *y = 2; { int r = 3; }", "locations [0:r;y]"),
     "0:r=3; [y]=2; Always"},
    {OPENCL("x=010", "int* x, int* y", "*y = 010 + 0x10; (void)*x; (void)0;", "locations [x;y]"),
     "[x]=10; [y]=24; Always"},
    {OPENCL("", "", "int a = -1 < 1u, b = -1 < 1, c = 0xffffffff == -1, d = -1 < 1L + 0u;",
            "locations [0:a;0:b;0:c;0:d]"),
     "0:a=0; 0:b=1; 0:c=1; 0:d=1; Always"},
    {OPENCL("", "uint* x", "char a = 300; bool b = 256; int c = -8 >> 1; *x = (uchar)-1 - 256;",
            "locations [0:a;0:b;0:c;x]"),
     "0:a=44; 0:b=1; 0:c=-4; [x]=4294967295; Always"},
    {OPENCL("x=1", "atomic_uint* x", "atomic_fetch_max(x, -1);", "locations [x]"),
     "[x]=4294967295; Always"},
    {OPENCL("int a[3]", "int* a", "*(a + 1) = 1; a[2] = 2;", "locations [a[1];a[2]]"),
     "[a[1]]=1; [a[2]]=2; Always"},
    {OPENCL("", "int* x", "int r = *x && 1 / *x; if (0) L: r = 2;", "locations [0:r]"),
     "0:r=0; Always"},
    /* AArch64. */
    {"AArch64 t {uint64_t 0:X1} P0; MOV W0,#-1; MOV X1,X0; SXTW X2,W0; ADD W3,W0,#2; "
     "locations [0:X0;0:X1;0:X2;0:X3]",
     "0:X0=-1; 0:X1=4294967295; 0:X2=-1; 0:X3=1; Always"},
    {"AArch64 t {int8_t x=-2; 0:X1=x} P0; LDRB W0,[X1]; LDRSB W2,[X1]; STRB WZR,[X1]; "
     "locations [0:X0;0:X2;x]",
     "0:X0=254; 0:X2=-2; [x]=0; Always"},
    {"AArch64 t {int a[4]; 0:X1=a} P0; MOV W0,#1; STR W0,[X1],#4; STR W0,[X1,W0,SXTW #2]; "
     "STR W0,[X1,#8]!; locations [0:X1;a[0];a[1];a[2];a[3]]",
     "0:X1=a[3]; [a[0]]=1; [a[1]]=0; [a[2]]=1; [a[3]]=1; Always"},
    {"AArch64 t {%x0=x} P0; MOV W0,#1; STLR W0,[%x0]; LDAR W%r,[X%x0]; MOV W2,W%r; exists 0:W2=1",
     "0:X2=1; Always"},
    {"AArch64 t {0:X1=x; 0:X2=7} P0; LDAXR W0,[X1]; STLXR W3,W2,[X1]; locations [0:X3;x]",
     "0:X3=0; [x]=7; | 0:X3=1; [x]=0; Always"},
    {"AArch64 t {x=5; 0:X1=x; 0:X0=4; 0:X2=9} P0; CAS W0,W2,[X1]; CASAL W0,W2,[X1]; "
     "SWPL W0,W3,[X1]; locations [0:X0;0:X3;x]",
     "0:X0=5; 0:X3=9; [x]=5; Always"},
    {"AArch64 t {x=7; 0:X1=x; 0:X0=2; 0:X5=-1} P0; LDCLR W0,W2,[X1]; STADD W0,[X1]; "
     "LDSMAX W5,W3,[X1]; LDUMAXA W5,W4,[X1]; locations [0:X2;0:X3;0:X4;x]",
     "0:X2=7; 0:X3=7; 0:X4=7; [x]=-1; Always"},
    {"AArch64 t {} P0; MOV W0,#-1; CMP W0,#1; CSET W1,LT; CSET W2,HI; CSINC W3,W0,W1,EQ; "
     "CMN W0,#1; CSET W4,CS; CSETM W5,EQ; locations [0:X1;0:X2;0:X3;0:X4;0:X5]",
     "0:X1=1; 0:X2=1; 0:X3=2; 0:X4=1; 0:X5=-1; Always"},
    {"AArch64 t {} P0; MOV W0,#2; L: ADD W1,W1,#3; SUBS W0,W0,#1; B.NE L; TBZ W1,#1,M; "
     "MOVK W1,#1,LSL #16; M: CBZ W0,N; MVN W1,W1; N:; locations [0:X1]",
     "0:X1=65542; Always"},
    {"AArch64 t {} P0; MOV W0,#-8; ASR W1,W0,#1; LSR W2,W0,#28; MOV W3,#2; SDIV W4,W0,W3; "
     "locations [0:X1;0:X2;0:X4]",
     "0:X1=-4; 0:X2=15; 0:X4=-4; Always"},
    /* RISC-V. */
    {"RISCV t {0:a0=x} P0; li t0,-1; sw t0,(a0); ori x0,t0,1; not t1,x0; sltu t2,zero,t1; "
     "locations [0:t1;0:t2;x]",
     "0:x6=-1; 0:x7=1; [x]=-1; Always"},
    {"RISCV t {x=-1; 0:x5=x; long 0:x6; long 0:x7; long 0:x8} P0; lw x6,0(x5); lwu x7,0(x5); "
     "addiw x8,x7,0; srliw x9,x6,28; locations [0:x6;0:x7;0:x8;0:x9]",
     "0:x6=-1; 0:x7=4294967295; 0:x8=-1; 0:x9=15; Always"},
    {"RISCV t {0:x5=x; 0:x6=7} P0; lr.w.aq x7,(x5); sc.w.rl x8,x6,(x5); locations [0:x8;x]",
     "0:x8=0; [x]=7; | 0:x8=1; [x]=0; Always"},
    {"RISCV t {long a[2]={0,3}; 0:x5=a; 0:x6=-1} P0; addi x5,x5,8; amomax.d x7,x6,(x5); "
     "amoadd.d.aqrl x8,x6,(x5); amomaxu.d x9,x6,(x5); locations [0:x8;0:x9;a[1]]",
     "0:x8=3; 0:x9=2; [a[1]]=-1; Always"},
    {"RISCV t {0:x5=-1} P0; bltu x5,x0,L; addi x6,x6,1; L: bltz x5,M; addi x6,x6,2; M: j N; "
     "li x6,9; N:; locations [0:x6]",
     "0:x6=1; Always"},
};

START_TEST(files_are_computed) {
  ck_assert_msg(equal(meaning(computed[_i].text), computed[_i].expected), "%s\ngives %s",
                computed[_i].text, meaning(computed[_i].text));
}

static const Case refused[] = {
    {"X86 t {x=1;\nx=2} P0; exists true", "t:2:1: error: x is initialised more than once"},
    {"X86_64 t {0:rax=1; 0:eax=1} P0; exists true", "0:rax is initialised more than once"},
    {"X86 t {int a[1]={1}; a=2} P0; exists true", "a[0] is initialised more than once"},
    {"X86 t {int x; char x} P0; exists true", "declared before, with another type"},
    {"X86 t {float x=1} P0; exists true", "unknown type 'float'"},
    {"X86 t {char p=x} P0; exists true", "cannot hold an address"},
    {"PTX t {} P0;\nld.weak r0, x;\ndiv r1, 1, r0; exists true",
     "t:3: error: in P0, 'div r1, 1, r0' can divide by zero"},
    {"LISA t {} P0; w[] x (rem 1 0); exists true", "can divide by zero"},
    {"LISA t {} P0; b[] (div 1 r0) L; L:; exists true", "can divide by zero"},
    {"LISA t {} P0; r[] r0 x+(div 1 r1); exists true", "can divide by zero"},
    {"AArch64 t {} P0; UDIV W0,W1,W2; exists true", "can divide by zero"},
    {"X86_64 t {uint32_t x=256} P0; movb $1,(x); exists true", "accesses 1 of the 4 bytes of x"},
    {"X86_64 t {x=256} P0; movb $1,(x); exists true", "only a part of the initial value of x"},
    {"X86_64 t {0:rsi=x} P0; movb $1,(%rsi); mov (x),%eax; exists true", "different sizes"},
    {"X86_64 t {int *p=&x} P0; movl $1,(p); exists true", "accesses 4 of the 8 bytes of p"},
    {"X86_64 t {0:rsi=x} P0; movl $1,2(%rsi); exists true", "only a part of one"},
    {"X86_64 t {} P0; movl (x),%rax; exists true", "this register has 64 bits"},
    {"X86_64 t {} P0; movb $1,%ah; exists true", "unknown register 'ah'"},
    {"X86_64 t {} P0; exists 0:al=1", "a part of a register"},
    {"PTX t {} P0; st.weak.u32 x,1; ld.weak.u64 r0,x; exists true", "different sizes"},
    {"LISA t {char x} P0; w[] x 300; exists true", "which the type of x cannot hold"},
    {"LISA t {int a[2]} P0; w[] a+1 1; exists true", "only a part of one"},
    {"LISA t {} P0; rmw[exch] r0 x r1; exists true", "'exch' is an operation"},
    {"AArch64 t {0:X1=x} P0|P1; STRH W0,[X1]|; LDR W0,[X1]|; exists true", "different sizes"},
    {"AArch64 t {} P0; LDP W0,W1,[X2]; exists true", "unknown instruction 'LDP'"},
    {"AArch64 t {} P0; DMB XY; exists true", "unknown barrier option 'XY'"},
    {"AArch64 t {} P0; B.XX L; L:; exists true", "unknown condition 'XX'"},
    {"AArch64 t {} P0; MOV W0,W1,LSL #32; exists true", "this shift is out of range"},
    {"RISCV t {0:x5=x} P0; sd x0,0(x5); lw x6,0(x5); exists true", "different sizes"},
    {"RISCV t {} P0; slliw x1,x2,32; exists true", "this shift is out of range"},
    {"AArch64 t {} P0; LSR W0,W1,#32; exists true", "this shift is out of range"},
    {"RISCV t {x; p=x; 0:a0=p} P0; ld a1,(a0); sw x0,(a1); sd x0,(a1); exists x=0",
     "the size of x is not known"},
    {"RISCV t {} P0; amoswap x1,x2,(x3); exists true", "has no size"},
    {"RISCV t {} P0; add.aq x1,x2,x3; exists true", "unknown instruction 'add'"},
    {"RISCV t {} P0; fence x,w; exists true", "unknown set of accesses 'x'"},
    {"RISCV t {0:x0=1} P0; exists true", "this register is always 0"},
    {OPENCL("", "", "int r; int r;", "exists true"), "already declared in this block"},
    {OPENCL("", "int* y", "{ int r = 1; } *y = r;", "exists true"), "the block that declares it"},
    {OPENCL("", "", "int r = 08;", "exists true"), "a leading 0 means octal"},
    {OPENCL("", "int* x", "*(char*)x = 1;", "exists true"), "becomes a pointer to 1"},
    {OPENCL("int x", "char* x", "*x = 1;", "exists true"), "accesses 1 of the 4 bytes of x"},
    {OPENCL("", "float* x", "", "exists true"), "unknown type 'float'"},
};

START_TEST(files_are_refused) { ASSERT_CONTAINS(meaning(refused[_i].text), refused[_i].expected); }

static const Case flagged[] = {
    {"LISA t {} P0; w[once] x 1", "strengthened"},
    {"LISA t {} P0; r[atomic,rlx,wg] r0 x", "strengthened"},
    {"LISA t {} P0; rmw[acquire] r0 1 x", "strengthened"},
    {"LISA t {} P0; f[wmb]", "strengthened"},
    {"LISA t {} P0; f[wr]", "unknown-annotation"},
    {"LISA t {} P0; r[aquire] r0 x", "unknown-annotation"},
    {"LISA t {} P0; w[ordinary,rlx,wi] x 1; r[acquire,gpu] r0 x; rmw[gpu] r0 1 x; f[mb]", ""},
    {"LISA t {} P0; locations [0:r1]", "unused-register"},
    {"X86 t {} P0; SFENCE", "strengthened"},
    {"X86 t {} P0; MFENCE; LOCK INC [x]", ""},
    {"PTX t {} P0; ld.relaxed.gpu r0, x", "strengthened"},
    {"PTX t {} P0; atom.add r0, x, 1", "strengthened"},
    {"PTX t {} P0; fence.acq_rel.gpu", "strengthened"},
    {"PTX t {} P0; ld.weak r0, x; st.release.gpu x, 1; fence.sc.gpu", ""},
    {OPENCL("", "int* x", "atomic_load_explicit(x, memory_order_relaxed);", ""), "strengthened"},
    {OPENCL("", "", "atomic_work_item_fence(0, memory_order_release);", ""), "strengthened"},
    {OPENCL("", "int* x", "atomic_store(x, 1); barrier(CLK_GLOBAL_MEM_FENCE);", ""), ""},
    {"AArch64 t {} P0; DMB ISHST", "strengthened"},
    {"AArch64 t {} P0; LDAPR W0,[X1]", "strengthened"},
    {"AArch64 t {} P0; SWPA W0,W0,[X1]", "strengthened"},
    {"AArch64 t {} P0; DMB SY; ISB; LDAR W0,[X1]; SWPAL W0,W0,[X1]", ""},
    {"RISCV t {} P0; fence.tso", "strengthened"},
    {"RISCV t {} P0; amoor.w x1,x1,(x2)", "strengthened"},
    {"RISCV t {} P0; fence rw,rw; fence.i; amoor.w.aq.rl x1,x1,(x2)", ""},
};

START_TEST(changes_are_flagged) {
  const char *const text = format("%s%s exists true", flagged[_i].text,
                                  starts_with(flagged[_i].text, "OPENCL") ? "" : ";");
  const char *error = NULL;
  const LitmusTest *const test =
      litmus_read(source_decode("t", text, strlen(text), &error), &(Diagnostics){0});
  ck_assert_msg(test, "%s", text);
  Strings flags = {0};
  EACH (i, test->caveats.count) PUSH(flags, test->caveats.items[i].flag);
  ck_assert_str_eq(join(&flags, " "), flagged[_i].expected);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, files_are_computed, 0, COUNT_OF(computed));
  tcase_add_loop_test(tests, files_are_refused, 0, COUNT_OF(refused));
  tcase_add_loop_test(tests, changes_are_flagged, 0, COUNT_OF(flagged));
}

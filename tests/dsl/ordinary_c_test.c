/* Ordinary C has C's meaning, or is refused by name. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/job.h"

#include <string.h>

#define WITH(declarations, code)                                                                   \
  "OPERATIONS(Load); CACHE(l1, I, M); HOME(l2, R); MESSAGES(Get, Grant, Nack);\n"                  \
  "PER_LINE(l1, line, int n; uint8_t byte;);\n" declarations "\n"                                  \
  "CONTROLLER(l2) { ON(R, Get) { send(sender, Nack); } }\n"                                        \
  "CONTROLLER(l1) { ON(M, Load) { perform(memory); }\n"                                            \
  "ON(I, Load) { " code "\n next(M); perform(memory); } }\n"
#define CODE(code) WITH("", code)
#define FALLS                                                                                      \
  "static void f(int n) { line.n = 0; switch (n) { case 0: line.n += 1; case 1: case 2:\n"         \
  "if (n == 2) break; line.n += 2; break; default: line.n += 4; case 7: line.n += 8; } }"

/* Each has one assertion, which must hold, and must fail when it is negated. */
static const char *const accepted[] = {
    WITH("#define N 1 + 2", "assert(N * 2 == 5);"),
    WITH("#define N \\\n 3 // three\n#define TWICE (N + N)\n#undef N\n#define N 4",
         "assert(TWICE == 8);"),
    WITH("#define line line\n#define DONE line.n = 1; line.n++", "DONE; assert(line.n == 2);"),
    WITH("#ifndef A\n#define A 1\n#else\nit's not read\n#endif\n#if A > 1 || !defined(A)\n#error\n"
         "#elif defined A\n#if 0\n#else\n#define B 2\n#endif\n#else\n#define B 3\n#endif",
         "assert(B == 2);"),
    WITH("#include <stdbool.h>\n#include <stdint.h>", "assert(010 == 8 && 0x1F == 31);"),
    WITH("enum { A, B = 5, C, D = C * 2, };", "assert(A == 0 && C == 6 && D == 12);"),
    WITH("enum mode { SLOW, FAST };", "enum mode m = FAST; assert(m == 1);"),
    WITH("static const int N = 3, BIG = N * 100; const bool ON_ = N > 2;",
         "assert(ON_ && BIG == 300);"),
    WITH("enum { N = 2 }; PARAMETER(p, N, 1, N + 1, \"\");",
         "int k = choose(N, N); assert(k == p);"),
    WITH("enum { N = 2 };",
         "{ int N = 1; line.n = N; } enum { K = N + 1 }; assert(line.n + K == 4);"),
    CODE("static const int N = 1000; assert(N > 999);"),
    WITH("static int f(int, bool);\nint f(int n, bool b) { return b ? n : 0; }",
         "assert(f(2, true) == 2);"),
    CODE("int a = 1, b = a + 1; ++a; --b; a *= 3 + b; assert(a == 8 && +b == 1);"),
    WITH("void f(void) { line.n = 1; }", "int a; (void)a; (void)f(); assert(line.n == 1);"),
    CODE("uint8_t n = 255; n++; line.byte--; assert(n == 0 && line.byte == 255);"),
    CODE("unsigned short n = 0; n -= 2; const unsigned char c = 300; assert(n == 65534 && c == "
         "44);"),
    WITH("static uint8_t f(uint8_t n) { return n + 255; }", "assert(f(258) == 1);"),
    CODE("uint32_t n = 1000; long int k = n + 1; int const j = 2; assert(k + j == 1003);"),
    WITH(FALLS, "f(0); int a = line.n; f(1); int b = line.n; f(2); assert(a == 3 && b == 2 && "
                "line.n == 0);"),
    WITH(FALLS, "f(3); int a = line.n; f(7); assert(a == 12 && line.n == 8);"),
    CODE("switch (line.n) { case 0: line.n = 1; break; case 1: line.n = 2; } assert(line.n == 1);"),
    CODE(
        "switch (choose(0, 1)) { case 0: line.n = 1; WAIT_UNTIL(true); break; case 1: line.n = 1; }"
        "assert(line.n == 1);"),
    CODE("switch (state) { case I: switch (event) { case Load: break; default: line.n = 4; } "
         "line.n++; }"
         "assert(line.n == 1);"),
    CODE("send(l2, Get); AWAIT(Grant | Nack) { switch (received_message) { case Grant: stall();"
         "case Nack: line.n = 1; } } assert(line.n == 1);"),
    WITH("static int f(int n) { switch (n) { case 1: return 5; case 2: break; default: return 6; } "
         "return 7; }",
         "assert(f(1) == 5 && f(2) == 7 && f(3) == 6);"),
    /* C's words were free for names before any of this. */
    CODE("int switch = 1; int default = 2; int case = 3; int break = 0; int uint8_t = 0;"
         "default++; case = 4; break = 1; uint8_t = 1; assert(switch + default + case + break + "
         "uint8_t == 10);"),
    WITH("static void switch(int long) { line.n = long; } EVENTS(enum, short);",
         "switch(2); assert(line.n == 2);"),
    CODE("int value = 3; int const = 1; assert((value) - const == 2);"),
};

START_TEST(c_has_its_meaning) {
  const char *const text = accepted[_i];
  ck_assert_str_eq(outcome_of(text, 1, 1), "holds");
  const char *const negated = format("static void refute(bool b) { assert(!b); }\n%s",
                                     replaced(text, "assert(", "refute("));
  ASSERT_CONTAINS(outcome_of(negated, 1, 1), "fails assert(!b)");
}

static const struct {
  const char *text, *outcome;
} refused[] = {
    {CODE("for (int i = 0; i < 2; i++) {}"), "C's 'for' is not part"},
    {CODE("do { line.n++; } while (line.n < 2);"), "C's 'do' is not part"},
    {CODE("goto end;"), "C's 'goto' is not part"},
    {CODE("end: line.n = 1;"), "C's labels"},
    {CODE("while (true) { WAIT_UNTIL(true); continue; }"), "C's 'continue' is not part"},
    {CODE("while (true) { WAIT_UNTIL(true); break; }"), "C's 'break' outside a switch"},
    {CODE("switch (line.n) { case 0: AWAIT(Nack) { break; } }"), "C's 'break' outside a switch"},
    {CODE("switch (line.n) { case 0: { case 1: ; } }"), "C's 'case' outside a switch"},
    {CODE("switch (line.n) { case 1: case 0 + 1: ; }"), "already has that case"},
    {CODE("switch (line.n) { default: default: ; }"), "already has that case"},
    {CODE("switch (line.n) { case line.n: ; }"), "not a constant"},
    {CODE("switch (line.n) { case 0: ; int k = 1; case 1: ; }"), "a later case jumps over"},
    {CODE("switch (self) { default: ; }"), "a switch takes a number"},
    {CODE("int *p;"), "C's '*', for pointers,"},
    {CODE("line.n = &line.n;"), "C's '&', for pointers,"},
    {CODE("line->n = 1;"), "C's '->', for pointers,"},
    {WITH("static void f(int *p) {}", ""), "C's '*', for pointers,"},
    {WITH("static void *f(void) {}", ""), "C's '*', for pointers,"},
    {CODE("int a[2];"), "C's '[', for arrays,"},
    {WITH("PER_LINE(l1, more, int a[2];);", ""), "C's '[', for arrays,"},
    {WITH("PER_LINE(l1, more, int a : 2;);", ""), "bit-fields"},
    {WITH("PER_LINE(l1, more, int a = 2;);", ""), "a first value for a field"},
    {WITH("struct s { int a; };", ""), "C's 'struct' is not part"},
    {WITH("typedef enum { A } t;", ""), "C's 'typedef' is not part"},
    {WITH("extern int n;", ""), "C's 'extern' is not part"},
    {WITH("static int n = 0;", ""), "C's global and static variables"},
    {CODE("static int n;"), "C's global and static variables"},
    {CODE("volatile int n;"), "C's 'volatile' is not part"},
    {CODE("float f;"), "C's 'float' is not part"},
    {CODE("ptrdiff_t n = 1;"), "the type 'ptrdiff_t' is not part"},
    {WITH("#define F(x) x", ""), "function-like macro 'F'"},
    {WITH("#include <stdio.h>", ""), "the header <stdio.h> is not part"},
    {WITH("#if 1 << 2\n#endif", ""), "this condition of #if"},
    {WITH("#ifdef A", ""), "this #if does not end"},
    {WITH("#endif", ""), "has no #if"},
    {WITH("enum { A = 1 | 2 };", ""), "C's '|' on numbers"},
    {WITH("static const int N = 3;", "N = 4;"), "cannot be assigned"},
    {CODE("line.n = line.n / 2;"), "C's '/' is not part"},
    {CODE("line.n %= 2;"), "C's '%=' is not part"},
    {CODE("line.n = 1 << 2;"), "C's '<<' is not part"},
    {CODE("line.n = line.n & 1;"), "there are no bit operations"},
    {CODE("line.n = ~line.n;"), "there are no bit operations"},
    {CODE("line.n = (int)line.n;"), "C's casts"},
    {CODE("line.n = sizeof(line.n);"), "C's 'sizeof' is not part"},
    {CODE("line.n = sizeof(int);"), "C's 'sizeof' is not part"},
    {CODE("line.n = line.byte++;"), "C's '++' inside an expression"},
    {CODE("if (line.n = 1) stall();"), "C's '=' inside an expression"},
    {CODE("line.n = 1, line.byte = 2;"), "C's comma operator"},
    {CODE("int n = {0};"), "C's initialiser lists"},
    {CODE("line.n = 'a';"), "C's character constants"},
    {CODE("line.n = 1.5;"), "C's floating point"},
    {CODE("line.n = 1u;"), "C's suffix 'u'"},
    {CODE("line.n = 09;"), "not a number"},
    {CODE("assert(line.n == 0 && \"why\");"), "C's strings"},
    /* Where C would wrap around or go negative, and we cannot, the protocol fails. */
    {CODE("unsigned n = 0; assert(n - 1 < 5);"), "compares a negative number as unsigned"},
    {CODE("int8_t n = 127; n++;"), "out of its range of -128 to 127"},
};

START_TEST(the_rest_is_refused_by_name) {
  const char *const outcome = outcome_of(refused[_i].text, 1, 1);
  ASSERT_CONTAINS(outcome, refused[_i].outcome);
  ck_assert_msg(!strstr(outcome, "add ';'"), "%s", outcome);
}

static const struct {
  const char *cells, *place;
} unclosed[] = {
    {"  ON(I, Load) {\n    if (busy) {\n  }\n  ON(M, Load) {}\n}\n", "test.c:4:15: "},
    {"  ON(I, Load) { next(M);\n  ON(M, Load) {}\n}\n", "test.c:3:15: "},
    {"  ON(I, Load) {\n    if (busy &&\n        busy) {\n    }\n  }\n", "test.c:2:16: "},
};

START_TEST(an_unclosed_brace_is_shown_where_it_opens) {
  const char *const errors =
      errors_in(format("CACHE(l1, I, M);\nCONTROLLER(l1) {\n%s", unclosed[_i].cells));
  ASSERT_CONTAINS(errors, format("%serror: this brace is never closed", unclosed[_i].place));
}

START_TEST(a_file_is_read_again_only_if_a_macro_changes_it) {
  scratch_file("guarded.h", "#ifndef GUARDED\n#define GUARDED\nMESSAGES(One);\n#endif\n");
  scratch_file("plain.h", "MESSAGES(Two);\n");
  scratch_file("pattern.h", "MESSAGES(NAME);\n");
  const Protocol *const protocol = load_protocol(scratch_file(
      "main.c", "CACHE(c, I);\n#include \"guarded.h\"\n#include \"plain.h\"\n#define NAME Three\n"
                "#include \"pattern.h\"\n#undef NAME\n#define NAME Four\n#include \"pattern.h\"\n"
                "#include \"guarded.h\"\n#include \"plain.h\"\n"));
  ck_assert_str_eq(event_names(protocol, ~(BIT(BUILT_IN_EVENTS) - 1)), "One | Two | Three | Four");
}

START_TEST(replacing_the_only_sender_is_no_error_in_the_included_file) {
  scratch_file("base.c",
               "OPERATIONS(Load); CACHE(c, I); HOME(h, R); MESSAGES(Put);\n"
               "PER_MESSAGE(msg, value data;);\n"
               "CONTROLLER(c) { ON(I, Load) { perform(memory); send(h, Put, .data = memory); } }\n"
               "CONTROLLER(h) { ON(R, Put) { memory = msg.data; } }\n");
  EACH (sends, 2) {
    const Protocol *const protocol = load_protocol(scratch_file(
        "mine.c",
        format("#include \"base.c\"\nCONTROLLER(c) { REPLACE(I, Load) { perform(memory); %s } }",
               sends ? "send(h, Put);" : "")));
    ck_assert_ptr_nonnull(plain_model(protocol, 1, 1, 1));
    ck_assert_int_eq(protocol->warnings.count, sends);
  }
}

START_TEST(spin_agrees_on_a_protocol_in_ordinary_c) {
  const ProcessResult run = PROTOCHECK("crosscheck", "tests/protocols/ordinary.c", "--caches", "2",
                                       "--addrs", "1", "--property", "deadlock", "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_str_eq(json_text(output_json(run), "verdict"), "agree");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, spin_agrees_on_a_protocol_in_ordinary_c);
  tcase_add_loop_test(tests, c_has_its_meaning, 0, COUNT_OF(accepted));
  tcase_add_loop_test(tests, the_rest_is_refused_by_name, 0, COUNT_OF(refused));
  tcase_add_loop_test(tests, an_unclosed_brace_is_shown_where_it_opens, 0, COUNT_OF(unclosed));
  tcase_add_test(tests, a_file_is_read_again_only_if_a_macro_changes_it);
  tcase_add_test(tests, replacing_the_only_sender_is_no_error_in_the_included_file);
}

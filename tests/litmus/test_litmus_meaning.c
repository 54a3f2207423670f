/* Instructions and conditions mean what x86 and herd say, and states are spelled as herd does. */
#include <stdlib.h>

#include "tests/litmus/support.h"

TEST(intel_moves_and_exchanges)
{
    assert_string_equal(states_of("X86 t { x=5; P0:EBX=7 }; P0;"
                                  "mov eax,[x]; MOV [y],EAX; MOV ECX,0x10; MOV EDX,ECX;"
                                  "XCHG [x],EBX; XCHG ECX,[z]; XCHG EDX,EAX; MOV dword ptr [w],$-3;"
                                  "locations [z; y; x; w; 0:EDX; 0:ECX; 0:EBX; 0:EAX]"),
                        "0:EAX=16; 0:EBX=5; 0:ECX=0; 0:EDX=5; [w]=-3; [x]=7; [y]=5; [z]=16;\n");
}

TEST(locked_instructions_in_both_dialects)
{
    assert_string_equal(states_of("X86 t { x=1; 0:EAX=9; 0:EBX=10; 0:ECX=50; } P0;"
                                  "LOCK ADD [x],$2; LOCK; XADD [x],EBX;"
                                  "LOCK CMPXCHG [x],ECX; MOV EDX,[x]; LOCK CMPXCHG [x],ECX;"
                                  "locations [x; 0:EAX; 0:EBX; 0:EDX]"),
                        "0:EAX=13; 0:EBX=3; 0:EDX=13; [x]=50;\n");
    assert_string_equal(states_of("X86_64 t { x=1; 0:rax=9; 0:rbx=10; 0:rcx=50; } P0;"
                                  "lock addl $2,(x); lock; xaddl %ebx,(x); lock cmpxchgl %ecx,(x);"
                                  "movl (x),%edx; lock cmpxchgl (x),%ecx;"
                                  "locations [x; 0:rax; 0:ebx; 0:RDX]"),
                        "0:rax=13; 0:rbx=3; 0:rdx=13; [x]=50;\n");
}

TEST(locked_instructions_are_atomic_and_are_fences)
{
    for (size_t i = 0; i < COUNT_OF(PROTOCOLS); i++) {
        const char *options = keep(mem_printf("--runs 300 --protocol %s", PROTOCOLS[i]), free);
        assert_contains(outcome_with(options, "X86 t {} P0 | P1;"
                                              "MOV [x],1 | MOV [y],1;"
                                              "LOCK ADD [n],1 | LOCK ADD [n],2;"
                                              "MOV EAX,[y] | MOV EAX,[x];"
                                              "forall n=3 /\\ (0:EAX=1 \\/ 1:EAX=1)"),
                        "Observation t Always 300 0\n");
    }
}

TEST(widths_and_signs)
{
    assert_string_equal(
        states_of("X86_64 t { uint64_t x=0x1122334455667788; uint8_t b=255; int8_t s=255; n=-1;"
                  "uint64_t 0:rbx=-1; uint64_t 0:rcx=-1; } P0;"
                  "movb $1,1(x); movw (x),%ax; movl 4(x),%ebx; movb (x),%ch; lock addb $2,(b);"
                  "movl $1,(n); movabsq $0x100000000,%r8; movq %r8,(wide); movl $-2,%r15d;"
                  "locations [b; s; n; wide; 0:r15; 0:rax; 0:rbx; 0:rcx]"),
        "0:rax=392; 0:rbx=287454020; 0:rcx=18446744073709521151; 0:r15=-2; "
        "[b]=1; [n]=1; [s]=-1; [wide]=4294967296;\n");
}

TEST(pointers_and_arrays)
{
    assert_string_equal(states_of("X86 t { x=3; p=x; 0:ESI=y; } P0;"
                                  "MOV EAX,[p]; MOV EBX,[EAX]; MOV [ESI],EBX; MOV [p],ESI;"
                                  "locations [y; p*] exists 0:EAX=x /\\ 0:EBX=3"),
                        "0:EAX=x; 0:EBX=3; [p]=y; [y]=3;\n");
    assert_string_equal(states_of("X86_64 t { int a[3]={4,5,6}; 0:rax=a; 0:rbx=1; } P0;"
                                  "movl 4(%rax,%rbx,4),%ecx; movl %ecx,(%rax);"
                                  "locations [a[1]; a[0]]"),
                        "a[0]=6; a[1]=5;\n");
}

TEST(remarks_are_passed_over)
{
    assert_string_equal(outcome_with("--runs 3", "(* a { *)\r\nx86 a/b+c.litmus (alias) \"{\"\r\n"
                                                 "Key={ \"\r\n{ (* (* x=2 *) *) [x]=1; }\r\n"
                                                 "P0; // one\r\nL0: ; /* two */ MOV EAX,[x];\r\n"
                                                 "final (0:EAX=1); with tso: ~exists; sc: forall;"
                                                 "<< show 0 >>"),
                        "Test a/b+c\nStates 1\n0:EAX=1;\nObservation a/b+c Always 3 0\n");
}

TEST(every_form_of_condition)
{
    static const struct {
        const char *condition;
        bool holds;
    } CASES[] = {
        {"", true},
        {"exists x=1", true},
        {"~exists (x=1)", true}, /* as in herd, the count ignores the quantifier */
        {"not exists x=2", false},
        {"forall [x]==1 /\\ P0:EAX=1", true},
        {"(x=1 /\\ y=1)", false},
        {"exists x=1 \\/ y=0 /\\ y=1", true},
        {"exists (x=1 \\/ y=0) /\\ y=1", false},
        {"exists ~x=2 /\\ y=1", false},
        {"exists not (x=2 /\\ y=1)", true},
        {"exists x=1 => y=1", false},
        {"exists x=2 => y=1 => false", true},
        {"exists false /\\ true => true", false},
        {"exists x!=1 \\/ y<>2", false},
        {"exists x=0:EAX /\\ ~[x]=[y]", true},
        {"exists y=0x2 /\\ z=-1 /\\ z=0xffffffff", true},
        {"observed x=2; and x=1; y=2;", true},
        {"observed x=1; y=1;", false},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char *text = mem_printf("X86 t {x=1; y=2; z=-1} P0; MOV EAX,[x]; %s", CASES[i].condition);
        const char *outcome = outcome_with("--runs 1", keep(text, free));
        if (strstr(outcome, CASES[i].holds ? "t Always 1 0\n" : "t Never 0 1\n") == NULL) {
            fail_msg("%s gave %s", CASES[i].condition, outcome);
        }
    }
}

TEST(a_filter_drops_runs_and_shows_nothing)
{
    assert_string_equal(states_of("X86 t {} P0 | P1; MOV [x],1 | MOV EAX,[y];"
                                  "MOV [y],1 | MOV EBX,[x]; filter 1:EAX=1 exists 1:EBX=0"),
                        "1:EBX=1;\n");
}

TEST(states_are_sorted_by_value)
{
    assert_string_equal(
        states_of("X86 t {} P0 | P1 | P2; MOV [x],10 | MOV [x],9 | MOV [x],-1; locations [x]"),
        "[x]=-1;\n[x]=9;\n[x]=10;\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(intel_moves_and_exchanges),
        PROCESS_TEST(locked_instructions_in_both_dialects),
        PROCESS_TEST(locked_instructions_are_atomic_and_are_fences),
        PROCESS_TEST(widths_and_signs),
        PROCESS_TEST(pointers_and_arrays),
        PROCESS_TEST(remarks_are_passed_over),
        PROCESS_TEST(every_form_of_condition),
        PROCESS_TEST(a_filter_drops_runs_and_shows_nothing),
        PROCESS_TEST(states_are_sorted_by_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

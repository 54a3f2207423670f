/*
 * A local whose address may reach another thread moves to the second stack, which for main is
 * shared memory. The rest stay on the machine's stack, and their accesses need no hook.
 */
#include <stdlib.h>

#include "tools/recxl-cc/rewriter/state.h"

enum {
    FRAME_ALIGNMENT = 16,
    MAX_CLEARED_BYTES = 256,
};

struct frame {
    LLVMValueRef top; /* recxl_escape_top */
    LLVMValueRef entry_top;
    LLVMValueRef base;
    uint64_t bytes;
    unsigned alignment;
    bool is_dynamic;
};

static bool call_keeps(LLVMValueRef call, LLVMValueRef pointer)
{
    if (LLVMIsAInlineAsm(LLVMGetCalledValue(call)) || calls(call, "llvm.va_") ||
        calls(call, "llvm.assume")) {
        return false;
    }
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        if (LLVMGetOperand(call, i) == pointer &&
            call_attribute(call, i + 1, "nocapture") == NULL &&
            call_attribute(call, i + 1, "byval") == NULL) {
            return true;
        }
    }
    return false;
}

static bool use_keeps(LLVMValueRef user, LLVMValueRef pointer)
{
    if (is_call(user)) {
        return call_keeps(user, pointer);
    }
    if (LLVMIsAStoreInst(user)) {
        return LLVMGetOperand(user, 0) == pointer;
    }
    return !LLVMIsALoadInst(user) && !LLVMIsAICmpInst(user);
}

static void add_once(struct instructions *list, LLVMValueRef value)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i] == value) {
            return;
        }
    }
    instructions_add(list, value);
}

static bool escapes(LLVMValueRef local)
{
    struct instructions pointers = {0};
    bool kept = false;
    instructions_add(&pointers, local);
    for (size_t i = 0; i < pointers.count && !kept; i++) {
        for (LLVMUseRef use = LLVMGetFirstUse(pointers.items[i]); use != NULL;
             use = LLVMGetNextUse(use)) {
            LLVMValueRef user = LLVMGetUser(use);
            if (LLVMIsAGetElementPtrInst(user)) {
                instructions_add(&pointers, user);
            } else if (LLVMIsAPHINode(user) || LLVMIsASelectInst(user)) {
                add_once(&pointers, user);
            } else {
                kept |= use_keeps(user, pointers.items[i]);
            }
        }
    }
    free(pointers.items);
    return kept;
}

static bool is_static(struct rewriter *r, LLVMValueRef local)
{
    return LLVMGetInstructionParent(local) == LLVMGetEntryBasicBlock(r->function) &&
           LLVMIsAConstantInt(LLVMGetOperand(local, 0));
}

static uint64_t static_bytes(struct rewriter *r, LLVMValueRef local)
{
    return LLVMABISizeOfType(r->layout, LLVMGetAllocatedType(local)) *
           LLVMConstIntGetZExtValue(LLVMGetOperand(local, 0));
}

/* A by-value argument that escapes gets a local in its place. */
static void copy_escaping_arguments(struct rewriter *r)
{
    for (unsigned i = 0; i < LLVMCountParams(r->function); i++) {
        LLVMAttributeRef by_value = parameter_attribute(r->function, i + 1, "byval");
        LLVMValueRef argument = LLVMGetParam(r->function, i);
        if (by_value != NULL && escapes(argument)) {
            LLVMTypeRef type = LLVMGetTypeAttributeValue(by_value);
            LLVMBasicBlockRef entry = LLVMGetEntryBasicBlock(r->function);
            LLVMValueRef local = build_temporary(r, type, LLVMGetFirstInstruction(entry));
            LLVMSetAlignment(local, MAX_HOOK_LOAD_BYTES);
            LLVMReplaceAllUsesWith(argument, local);
            build_at_start(r, entry);
            LLVMBuildMemCpy(r->builder, local, 1, argument, 1,
                            word_constant(r, LLVMABISizeOfType(r->layout, type)));
        }
    }
}

/* Later passes split the entry block, and an alloca after the split would not be static. */
static void gather_static_locals(struct rewriter *r, const struct instructions *all)
{
    for (size_t i = 0; i < all->count; i++) {
        LLVMValueRef local = all->items[i];
        LLVMValueRef first = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(r->function));
        if (LLVMIsAAllocaInst(local) && is_static(r, local) && local != first) {
            LLVMInstructionRemoveFromParent(local);
            LLVMPositionBuilderBefore(r->builder, first);
            LLVMInsertIntoBuilder(r->builder, local);
        }
    }
}

/* Takes `bytes` off the second stack, and returns the new top as a number. */
static LLVMValueRef build_push(struct rewriter *r, const struct frame *frame, LLVMValueRef top,
                               LLVMValueRef bytes, unsigned alignment)
{
    LLVMValueRef lowered = LLVMBuildAnd(r->builder, LLVMBuildSub(r->builder, top, bytes, ""),
                                        word_constant(r, -(uint64_t)alignment), "");
    LLVMBuildStore(r->builder, lowered, frame->top);
    return lowered;
}

static void move_dynamic(struct rewriter *r, const struct frame *frame, LLVMValueRef local)
{
    build_before(r, local);
    LLVMValueRef count =
        LLVMBuildIntCast2(r->builder, LLVMGetOperand(local, 0), r->word, false, "");
    LLVMValueRef bytes = LLVMBuildMul(
        r->builder, count,
        word_constant(r, LLVMABISizeOfType(r->layout, LLVMGetAllocatedType(local))), "");
    LLVMValueRef top =
        build_push(r, frame, LLVMBuildLoad2(r->builder, r->word, frame->top, ""), bytes,
                   (unsigned)max_u64(LLVMGetAlignment(local), FRAME_ALIGNMENT));
    LLVMReplaceAllUsesWith(local, LLVMBuildIntToPtr(r->builder, top, r->pointer, ""));
    LLVMInstructionEraseFromParent(local);
}

static bool returns_twice(LLVMValueRef instruction)
{
    return LLVMIsACallInst(instruction) &&
           call_attribute(instruction, LLVMAttributeFunctionIndex, "returns_twice") != NULL;
}

/* Frames that an exception or a longjmp has skipped have not given their room back. */
static void keep_top(struct rewriter *r, const struct frame *frame, LLVMValueRef at)
{
    if (LLVMIsAReturnInst(at)) {
        LLVMValueRef before = LLVMGetPreviousInstruction(at);
        bool is_tail = before != NULL && LLVMIsACallInst(before) &&
                       LLVMGetTailCallKind(before) == LLVMTailCallKindMustTail;
        build_before(r, is_tail ? before : at);
        LLVMBuildStore(r->builder, frame->entry_top, frame->top);
    } else if ((LLVMIsALandingPadInst(at) || returns_twice(at)) && !frame->is_dynamic) {
        build_before(r, LLVMGetNextInstruction(at));
        LLVMBuildStore(r->builder, frame->base, frame->top);
    } else if (frame->is_dynamic && calls(at, "llvm.stacksave")) {
        build_before(r, at);
        LLVMReplaceAllUsesWith(at, LLVMBuildLoad2(r->builder, r->pointer, frame->top, ""));
        LLVMInstructionEraseFromParent(at);
    } else if (frame->is_dynamic && calls(at, "llvm.stackrestore")) {
        build_before(r, at);
        LLVMBuildStore(r->builder, LLVMGetOperand(at, 0), frame->top);
        LLVMInstructionEraseFromParent(at);
    } else if (calls(at, "llvm.lifetime") && !is_private(LLVMGetOperand(at, 1))) {
        LLVMInstructionEraseFromParent(at);
    }
}

static uint64_t place_in_frame(struct rewriter *r, struct frame *frame, LLVMValueRef local)
{
    uint64_t alignment = LLVMGetAlignment(local);
    uint64_t offset = (frame->bytes + alignment - 1) & -alignment;
    frame->bytes = offset + static_bytes(r, local);
    frame->alignment = (unsigned)max_u64(frame->alignment, alignment);
    return offset;
}

static void build_frame(struct rewriter *r, struct frame *frame, const struct instructions *moved)
{
    frame->top = runtime_variable(r, "recxl_escape_top");
    build_at_start(r, LLVMGetEntryBasicBlock(r->function));
    frame->entry_top = LLVMBuildLoad2(r->builder, r->word, frame->top, "");
    frame->base =
        build_push(r, frame, frame->entry_top, word_constant(r, frame->bytes), frame->alignment);
    LLVMValueRef base = LLVMBuildIntToPtr(r->builder, frame->base, r->pointer, "");
    frame->bytes = 0;
    for (size_t i = 0; i < moved->count; i++) {
        LLVMValueRef offset = word_constant(r, place_in_frame(r, frame, moved->items[i]));
        LLVMReplaceAllUsesWith(moved->items[i],
                               LLVMBuildGEP2(r->builder, r->byte, base, &offset, 1, ""));
    }
    for (size_t i = 0; i < moved->count; i++) {
        LLVMInstructionEraseFromParent(moved->items[i]);
    }
}

/* If one array of variable length moves, all do, so that one saved top serves for them. */
void move_escaping_locals(struct rewriter *r)
{
    copy_escaping_arguments(r);
    struct instructions all = instructions_of(r->function);
    struct instructions moved = {0};
    struct instructions others = {0};
    struct frame frame = {.alignment = FRAME_ALIGNMENT};
    bool catches = false;
    gather_static_locals(r, &all);
    for (size_t i = 0; i < all.count; i++) {
        LLVMValueRef at = all.items[i];
        bool escaping = LLVMIsAAllocaInst(at) && escapes(at);
        if (escaping && is_static(r, at)) {
            place_in_frame(r, &frame, at);
            instructions_add(&moved, at);
        } else {
            frame.is_dynamic |= escaping;
            catches |= LLVMIsALandingPadInst(at) || returns_twice(at);
            instructions_add(&others, at);
        }
    }
    if (moved.count > 0 || frame.is_dynamic || catches) {
        build_frame(r, &frame, &moved);
        for (size_t i = 0; i < others.count; i++) {
            LLVMValueRef at = others.items[i];
            if (frame.is_dynamic && LLVMIsAAllocaInst(at) && !is_static(r, at)) {
                move_dynamic(r, &frame, at);
            } else {
                keep_top(r, &frame, at);
            }
        }
    }
    free(all.items);
    free(moved.items);
    free(others.items);
}

/*
 * The runtime's frames leave host addresses on the stack. A struct's padding could take them to
 * shared memory, and so make the digest differ from run to run. This takes no model time.
 */
void clear_small_locals(struct rewriter *r, const struct instructions *own)
{
    for (size_t i = 0; i < own->count && LLVMIsAAllocaInst(own->items[i]); i++) {
        LLVMValueRef local = own->items[i];
        LLVMTypeKind kind = LLVMGetTypeKind(LLVMGetAllocatedType(local));
        if ((kind != LLVMStructTypeKind && kind != LLVMArrayTypeKind) || !is_static(r, local) ||
            static_bytes(r, local) > MAX_CLEARED_BYTES) {
            continue;
        }
        build_at_start(r, LLVMGetEntryBasicBlock(r->function));
        LLVMValueRef zeroes =
            LLVMConstNull(LLVMArrayType2(r->word, static_bytes(r, local) / sizeof(uint64_t)));
        LLVMSetAlignment(LLVMBuildStore(r->builder, zeroes, local), 1);
    }
}

/*
 * A local whose address may reach another thread moves to the second stack, which for main is
 * shared memory. The rest are private. Of those, only the simple ones stay on the machine's stack,
 * and the others move to a third. So frames are quick to save at a miss, and no store through a
 * pointer can reach a return address.
 */
#include <stdlib.h>

#include "tools/recxl-cc/rewriter/state.h"

enum {
    FRAME_ALIGNMENT = 16,
};

struct frame {
    LLVMValueRef top; /* the runtime's variable */
    LLVMValueRef entry_top;
    LLVMValueRef base;
    LLVMValueRef current; /* if it is dynamic: a local with the top as this function has left it */
    uint64_t bytes;
    unsigned alignment;
    bool is_dynamic;
};

/* Such as a barrier for the compiler. Any other assembly may store or return a pointer. */
static bool is_idle_assembly(LLVMValueRef call)
{
    size_t length = 1;
    if (is_assembly(call) && LLVMGetFirstUse(call) == NULL) {
        LLVMGetInlineAsmAsmString(LLVMGetCalledValue(call), &length);
    }
    return length == 0;
}

static bool call_keeps(LLVMValueRef call, LLVMValueRef pointer)
{
    if (is_idle_assembly(call) || calls(call, "llvm.va_") || calls(call, "llvm.assume")) {
        return false;
    }
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        if (LLVMGetOperand(call, i) == pointer &&
            call_attribute(call, i + 1, "nocapture") == NULL &&
            call_attribute(call, i + 1, "elementtype") == NULL &&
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
            LLVMSetAlignment(local, MAX_HOOK_BYTES);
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

static void set_top(struct rewriter *r, const struct frame *frame, LLVMValueRef top)
{
    LLVMBuildStore(r->builder, top, frame->top);
    if (frame->is_dynamic) {
        LLVMSetVolatile(LLVMBuildStore(r->builder, top, frame->current), true);
    }
}

/* Takes `bytes` off the stack, and returns the new top as a number. */
static LLVMValueRef build_push(struct rewriter *r, const struct frame *frame, LLVMValueRef top,
                               LLVMValueRef bytes, unsigned alignment)
{
    LLVMValueRef lowered = LLVMBuildAnd(r->builder, LLVMBuildSub(r->builder, top, bytes, ""),
                                        word_constant(r, -(uint64_t)alignment), "");
    set_top(r, frame, lowered);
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

static bool has_argument_by_value(LLVMValueRef call)
{
    bool has = false;
    for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
        has |= call_attribute(call, i + 1, "byval") != NULL;
    }
    return has && LLVMGetTailCallKind(call) != LLVMTailCallKindMustTail;
}

/* Frames that an exception or a longjmp has skipped have not given their room back. */
static void keep_top(struct rewriter *r, const struct frame *frame, LLVMValueRef at)
{
    if (LLVMIsAReturnInst(at)) {
        LLVMValueRef before = LLVMGetPreviousInstruction(at);
        bool is_tail = before != NULL && LLVMIsACallInst(before) && LLVMIsTailCall(before) &&
                       !has_argument_by_value(before);
        build_before(r, is_tail ? before : at);
        LLVMBuildStore(r->builder, frame->entry_top, frame->top);
    } else if (LLVMIsALandingPadInst(at) || returns_twice(at)) {
        build_before(r, LLVMGetNextInstruction(at));
        LLVMValueRef top = frame->base;
        if (frame->is_dynamic) {
            top = LLVMBuildLoad2(r->builder, r->word, frame->current, "");
            LLVMSetVolatile(top, true);
        }
        LLVMBuildStore(r->builder, top, frame->top);
    } else if (frame->is_dynamic && calls(at, "llvm.stacksave")) {
        build_before(r, at);
        LLVMReplaceAllUsesWith(at, LLVMBuildLoad2(r->builder, r->pointer, frame->top, ""));
        LLVMInstructionEraseFromParent(at);
    } else if (frame->is_dynamic && calls(at, "llvm.stackrestore")) {
        build_before(r, at);
        set_top(r, frame, LLVMGetOperand(at, 0));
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
    LLVMBasicBlockRef entry = LLVMGetEntryBasicBlock(r->function);
    if (frame->is_dynamic) {
        frame->current = build_temporary(r, r->word, LLVMGetFirstInstruction(entry));
    }
    build_at_start(r, entry);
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
static void move_locals(struct rewriter *r, const char *top,
                        bool (*must_move)(const struct rewriter *r, LLVMValueRef local))
{
    struct instructions all = instructions_of(r->function);
    struct instructions moved = {0};
    struct instructions others = {0};
    struct frame frame = {runtime_variable(r, top), .alignment = FRAME_ALIGNMENT};
    bool catches = false;
    gather_static_locals(r, &all);
    for (size_t i = 0; i < all.count; i++) {
        LLVMValueRef at = all.items[i];
        bool moves = LLVMIsAAllocaInst(at) && must_move(r, at);
        if (moves && is_static(r, at)) {
            place_in_frame(r, &frame, at);
            instructions_add(&moved, at);
        } else {
            frame.is_dynamic |= moves;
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

static bool is_escaping(const struct rewriter *r, LLVMValueRef local)
{
    (void)r;
    return escapes(local);
}

void move_escaping_locals(struct rewriter *r)
{
    copy_escaping_arguments(r);
    move_locals(r, "recxl_escape_top", is_escaping);
}

static bool is_not_simple(const struct rewriter *r, LLVMValueRef local)
{
    return !is_simple_local(r, local);
}

void move_private_locals(struct rewriter *r)
{
    move_locals(r, "recxl_private_top", is_not_simple);
}

/*
 * What earlier frames leave on a stack can differ from one engine to another. A struct's padding
 * could take that to shared memory, and so into the digest. This takes no model time.
 */
void clear_small_locals(struct rewriter *r, const struct instructions *own)
{
    for (size_t i = 0; i < own->count && LLVMIsAAllocaInst(own->items[i]); i++) {
        LLVMValueRef local = own->items[i];
        if (!is_static(r, local) || static_bytes(r, local) - 1 >= MAX_CLEARED_BYTES) {
            continue;
        }
        build_at_start(r, LLVMGetEntryBasicBlock(r->function));
        LLVMValueRef zeroes = LLVMConstNull(LLVMGetAllocatedType(local));
        LLVMValueRef to = local;
        if (!is_simple_local(r, local)) {
            zeroes = LLVMConstNull(LLVMVectorType(r->byte, (unsigned)static_bytes(r, local)));
            to = LLVMBuildSelect(r->builder, build_is_running_ahead(r),
                                 runtime_variable(r, "recxl_staged"), local, "");
        }
        LLVMSetAlignment(LLVMBuildStore(r->builder, zeroes, to), 1);
    }
}

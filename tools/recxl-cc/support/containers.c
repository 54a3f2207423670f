/*
 * The links of std::map, std::set and std::list, which libstdc++ keeps out of its headers. Here
 * they are rewritten, and cost the lines that they touch instead of whole pages.
 */
#include "tools/recxl-cc/support/support.h"

/* A tree's header has the root as its parent, and the first and last nodes as its children. */
struct tree_node {
    enum {
        RED,
        BLACK
    } colour;
    struct tree_node *parent;
    struct tree_node *children[2];
};

struct list_node {
    struct list_node *next;
    struct list_node *previous;
};

enum {
    LEFT,
    RIGHT
};

struct tree_node *
tree_next(struct tree_node *node) __asm__("_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base");
struct tree_node *
tree_previous(struct tree_node *node) __asm__("_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base");
void tree_insert(
    bool on_left, struct tree_node *node, struct tree_node *parent,
    struct tree_node
        *header) __asm__("_ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_");
struct tree_node *tree_erase(struct tree_node *node, struct tree_node *header) __asm__(
    "_ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_");
void list_insert(struct list_node *node,
                 struct list_node *before) __asm__("_ZNSt8__detail15_List_node_base7_M_hookEPS0_");
void list_erase(struct list_node *node) __asm__("_ZNSt8__detail15_List_node_base9_M_unhookEv");
void list_splice(struct list_node *before, struct list_node *first, struct list_node *end) __asm__(
    "_ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_");
void list_reverse(struct list_node *header) __asm__(
    "_ZNSt8__detail15_List_node_base10_M_reverseEv");
void list_swap(struct list_node *a,
               struct list_node *b) __asm__("_ZNSt8__detail15_List_node_base4swapERS0_S1_");

ALSO(_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base,
     _ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base);
ALSO(_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base,
     _ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base);

static bool is_red(const struct tree_node *node)
{
    return node != NULL && node->colour == RED;
}

/* The root is its own grandparent too, but is black. */
static bool is_header(const struct tree_node *node)
{
    return is_red(node) && node->parent->parent == node;
}

static struct tree_node *furthest(struct tree_node *node, int side)
{
    while (node->children[side] != NULL) {
        node = node->children[side];
    }
    return node;
}

static struct tree_node *step(struct tree_node *node, int side)
{
    if (node->children[side] != NULL) {
        return furthest(node->children[side], !side);
    }
    while (node == node->parent->children[side] && node->parent->parent != node) {
        node = node->parent;
    }
    return node->parent;
}

struct tree_node *tree_next(struct tree_node *node)
{
    return step(node, RIGHT);
}

struct tree_node *tree_previous(struct tree_node *node)
{
    return is_header(node) ? node->children[RIGHT] : step(node, LEFT);
}

static int side_of(const struct tree_node *node)
{
    return node == node->parent->children[RIGHT];
}

/* Hangs `replacement`, which may be NULL, where `node` hangs. */
static void replace(struct tree_node *header, struct tree_node *node, struct tree_node *replacement)
{
    *(node->parent == header ? &header->parent : &node->parent->children[side_of(node)]) =
        replacement;
    if (replacement != NULL) {
        replacement->parent = node->parent;
    }
}

static void adopt(struct tree_node *parent, int side, struct tree_node *child)
{
    parent->children[side] = child;
    if (child != NULL) {
        child->parent = parent;
    }
}

/* The node goes down on that side, and its other child takes its place. */
static void rotate(struct tree_node *header, struct tree_node *node, int side)
{
    struct tree_node *riser = node->children[!side];
    adopt(node, !side, riser->children[side]);
    replace(header, node, riser);
    adopt(riser, side, node);
}

static void mend_two_reds(struct tree_node *header, struct tree_node *node)
{
    while (node->parent != header && is_red(node->parent)) {
        struct tree_node *grandparent = node->parent->parent;
        int side = side_of(node->parent);
        grandparent->colour = RED;
        if (is_red(grandparent->children[!side])) {
            grandparent->children[LEFT]->colour = grandparent->children[RIGHT]->colour = BLACK;
            node = grandparent;
            continue;
        }
        if (side_of(node) != side) {
            rotate(header, node->parent, side);
        }
        grandparent->children[side]->colour = BLACK;
        rotate(header, grandparent, !side);
        return;
    }
    if (node->parent == header) {
        node->colour = BLACK;
    }
}

void tree_insert(bool on_left, struct tree_node *node, struct tree_node *parent,
                 struct tree_node *header)
{
    int side = on_left ? LEFT : RIGHT;
    *node = (struct tree_node){RED, parent, {NULL, NULL}};
    if (parent == header) {
        header->parent = header->children[LEFT] = header->children[RIGHT] = node;
    } else {
        parent->children[side] = node;
        if (header->children[side] == parent) {
            header->children[side] = node;
        }
    }
    mend_two_reds(header, node);
}

/* That side of `parent` has one black node too few. */
static void mend_short_side(struct tree_node *header, struct tree_node *parent, int side)
{
    while (parent != header && !is_red(parent->children[side])) {
        if (is_red(parent->children[!side])) {
            parent->children[!side]->colour = BLACK;
            parent->colour = RED;
            rotate(header, parent, side);
        }
        struct tree_node *sibling = parent->children[!side];
        if (!is_red(sibling->children[LEFT]) && !is_red(sibling->children[RIGHT])) {
            sibling->colour = RED;
            side = side_of(parent);
            parent = parent->parent;
            continue;
        }
        if (!is_red(sibling->children[!side])) {
            rotate(header, sibling, !side);
            sibling = sibling->parent;
        }
        sibling->colour = parent->colour;
        parent->colour = sibling->children[!side]->colour = BLACK;
        rotate(header, parent, side);
        return;
    }
    struct tree_node *top = parent == header ? header->parent : parent->children[side];
    if (top != NULL) {
        top->colour = BLACK;
    }
}

/* With two children, the next node leaves its own place and takes this one's. */
struct tree_node *tree_erase(struct tree_node *node, struct tree_node *header)
{
    for (int side = LEFT; side <= RIGHT; side++) {
        if (header->children[side] == node) {
            struct tree_node *inner = node->children[!side];
            header->children[side] = inner != NULL ? furthest(inner, side) : node->parent;
        }
    }
    bool has_two = node->children[LEFT] != NULL && node->children[RIGHT] != NULL;
    struct tree_node *leaver = has_two ? furthest(node->children[RIGHT], LEFT) : node;
    struct tree_node *parent = leaver->parent;
    int side = side_of(leaver);
    bool was_black = !is_red(leaver);
    replace(header, leaver, leaver->children[leaver->children[LEFT] == NULL]);
    if (has_two) {
        replace(header, node, leaver);
        adopt(leaver, LEFT, node->children[LEFT]);
        adopt(leaver, RIGHT, node->children[RIGHT]);
        leaver->colour = node->colour;
        parent = parent == node ? leaver : parent;
    }
    if (was_black) {
        mend_short_side(header, parent, side);
    }
    return node;
}

static void join(struct list_node *first, struct list_node *second)
{
    first->next = second;
    second->previous = first;
}

void list_insert(struct list_node *node, struct list_node *before)
{
    join(before->previous, node);
    join(node, before);
}

void list_erase(struct list_node *node)
{
    join(node->previous, node->next);
}

void list_splice(struct list_node *before, struct list_node *first, struct list_node *end)
{
    if (before != end && first != end) {
        struct list_node *last = end->previous;
        join(first->previous, end);
        join(before->previous, first);
        join(last, before);
    }
}

void list_reverse(struct list_node *header)
{
    struct list_node *node = header;
    do {
        *node = (struct list_node){node->previous, node->next};
        node = node->previous;
    } while (node != header);
}

/* Each header steps into the other's ring. */
void list_swap(struct list_node *a, struct list_node *b)
{
    struct list_node *first_of_a = a->next;
    struct list_node *first_of_b = b->next;
    if (a == b) {
        return;
    }
    list_erase(a);
    list_erase(b);
    join(a, a);
    join(b, b);
    if (first_of_a != a) {
        list_insert(b, first_of_a);
    }
    if (first_of_b != b) {
        list_insert(a, first_of_b);
    }
}

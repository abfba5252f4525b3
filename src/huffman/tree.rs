//! The shape of an optimal code for sorted weights: two queues, then package-merge if that is too deep.
//!
//! Both methods take the two lightest of the waiting leaves and nodes, again and again, and make a node of them.
//! Nodes are made in order of weight, so the deeper of two nodes is always the earlier. A tree is thus known from
//! one number per step: how many nodes the steps before it have taken.

use core::ops::{Add, Range};

/// A count, wide enough for the total times the depth limit.
pub(super) trait Weight: Copy + Ord + Add<Output = Self> {
    /// Heavier than any node; marks the end of a queue.
    const END: Self;
}

impl Weight for u64 {
    const END: u64 = u64::MAX;
}

impl Weight for u128 {
    const END: u128 = u128::MAX;
}

/// A step looks at two entries of each queue, so this many [`Weight::END`] follow the last.
pub(super) const END_MARKS: usize = 2;

/// The unlimited Huffman tree of two or more leaves.
pub(super) struct Tree<'a, W> {
    leaves: &'a [W],
    nodes: &'a [W],
    /// `taken[k]` of the children of the first `k` nodes are nodes; the rest are leaves.
    taken: &'a [u32],
}

impl<'a, W: Weight> Tree<'a, W> {
    /// `leaves` ascends and ends with the end marks. `nodes` is all [`Weight::END`] and `taken` all zero, and
    /// neither is shorter than `leaves` without its marks.
    #[inline(always)]
    pub(super) fn new(leaves: &'a [W], nodes: &'a mut [W], taken: &'a mut [u32]) -> Self {
        let taken = &mut taken[..leaves.len() - END_MARKS];
        let (mut leaf, mut node) = (0, 0);
        for (step, taken) in taken[1..].iter_mut().enumerate() {
            nodes[step] = take_two(leaves, &mut leaf, nodes, &mut node);
            *taken = node as u32;
        }
        Tree { leaves, nodes, taken }
    }

    /// Whether it takes [`Self::package_merge`] to keep every codeword within `limit` bits.
    #[inline(always)]
    pub(super) fn is_deeper_than(&self, limit: u8) -> bool {
        self.nodes_by_depth().nth(limit.into()).is_some()
    }

    /// Calls `assign` with each code length from 1 up and the leaves that get it. The lengths are optimal: among
    /// all, or among those that the `limited` lists allow.
    #[inline(always)]
    pub(super) fn assign_lengths(
        &self,
        limited: Option<PackageLists<impl NodeCount>>,
        mut assign: impl FnMut(u8, Range<usize>),
    ) {
        let (mut length, mut nodes, mut leaves) = (0, self.taken.len() - 1, self.taken.len());
        while nodes > 0 {
            let deeper_nodes = limited.as_ref().and_then(|lists| lists.taken(length, nodes));
            let deeper_nodes = deeper_nodes.unwrap_or(self.taken[nodes]) as usize;
            let deeper_leaves = 2 * nodes - deeper_nodes;
            if length > 0 {
                assign(length, deeper_leaves..leaves);
            }
            (length, nodes, leaves) = (length + 1, deeper_nodes, deeper_leaves);
        }
        assign(length, 0..leaves);
    }

    /// How many nodes lie at each depth or deeper, from the root down, while there are any.
    #[inline(always)]
    fn nodes_by_depth(&self) -> impl Iterator<Item = usize> {
        let deeper = |&nodes: &usize| Some(self.taken[nodes] as usize).filter(|&deeper| deeper > 0);
        core::iter::successors(Some(self.taken.len() - 1), deeper)
    }

    /// Makes one list of packages per depth, from the limit up, each from the leaves and the list below.
    ///
    /// The unlimited tree spares most of the work. A list starts with that tree's nodes, up to the first that
    /// is too tall for its depth. And since no package is lighter than the node in its place, no more packages
    /// are needed than that tree has nodes so deep.
    ///
    /// There is a list for each bit of the limit, which must be enough to tell the leaves apart. `taken` has room for
    /// each leaf in each list, and `weights`, all [`Weight::END`], twice for the leaves and their end marks.
    pub(super) fn package_merge<'r, Count: NodeCount>(
        &self,
        lists: &'r mut [List],
        taken: &'r mut [Count],
        weights: &mut [W],
    ) -> PackageLists<'r, Count> {
        let (leaf_count, mut filled) = (self.taken.len(), 0);
        lists.iter_mut().zip(self.nodes_by_depth()).for_each(|(list, nodes)| list.steps = 0..nodes);
        let (mut below, mut packages) = weights.split_at_mut(leaf_count + END_MARKS);
        let mut steps_below = 0..0;
        for List { steps, offset } in lists.iter_mut().rev() {
            steps.end = steps.end.min((leaf_count + steps_below.end) / 2);
            steps.start = self.taken[1..=steps.end].partition_point(|&nodes| nodes as usize <= steps_below.start);
            if let Some(last_shared) = steps.start.checked_sub(1) {
                packages[last_shared] = self.nodes[last_shared];
            }
            let mut node = self.taken[steps.start] as usize;
            let mut leaf = 2 * steps.start - node;
            (*offset, filled) = (filled, filled + steps.len());
            for (package, taken) in packages[steps.clone()].iter_mut().zip(&mut taken[*offset..filled]) {
                *package = take_two(self.leaves, &mut leaf, below, &mut node);
                *taken = Count::try_from(node).ok().expect("the type can count the leaves");
            }
            packages[steps.end..][..END_MARKS].fill(W::END);
            (below, packages, steps_below) = (packages, below, steps.clone());
        }
        PackageLists { lists, taken }
    }
}

/// A number of nodes. The lists hold many, so a small alphabet on the stack takes a narrow type.
pub(super) trait NodeCount: Copy + Into<u32> + TryFrom<usize> {}

impl NodeCount for u16 {}
impl NodeCount for u32 {}

/// Where package-merge departs from the unlimited tree.
pub(super) struct PackageLists<'a, Count> {
    /// One for each depth.
    lists: &'a [List],
    taken: &'a [Count],
}

/// The steps that differ, and where their entries start in `taken`.
#[derive(Clone, Default)]
pub(super) struct List {
    steps: Range<usize>,
    offset: usize,
}

impl<Count: NodeCount> PackageLists<'_, Count> {
    /// How many packages the first `packages` at `depth` hold, unless the unlimited tree tells.
    fn taken(&self, depth: u8, packages: usize) -> Option<u32> {
        let List { steps, offset } = &self.lists[usize::from(depth)];
        Some(self.taken[offset + packages.checked_sub(steps.start + 1)?].into())
    }
}

/// Takes the two lightest entries off two queues, without a branch, and returns their sum.
/// A leaf goes before a node of equal weight, which keeps the tree shallow.
#[inline(always)]
fn take_two<W: Weight>(leaves: &[W], leaf: &mut usize, nodes: &[W], node: &mut usize) -> W {
    let (second_leaf, first_leaf) = (leaves[*leaf + 1], leaves[*leaf]);
    let (second_node, first_node) = (nodes[*node + 1], nodes[*node]);
    let nodes_taken = usize::from(first_node < second_leaf) + usize::from(second_node < first_leaf);
    (*leaf, *node) = (*leaf + 2 - nodes_taken, *node + nodes_taken);
    first_node.min(second_leaf) + second_node.min(first_leaf)
}

//! Adaptive Huffman coding, after Faller, Gallager and Knuth (FGK): one pass, and no table.
//!
//! Both sides keep a Huffman tree of the symbols so far, and update it after each. A tree is a Huffman tree if its
//! nodes can be listed by weight with each beside its sibling. To keep it so, a node whose weight is about to grow
//! first changes places with the first node of that weight.

use crate::digits;

/// A byte, or one of the two below.
type Symbol = usize;
/// Ends the data, whose size a single pass cannot tell beforehand.
const END: Symbol = 256;
/// Announces a symbol that is not in the tree yet. That follows, spelled out in `SPELLED_BITS`.
pub const ESCAPE: Symbol = 257;
const SPELLED_BITS: usize = 9;

/// An index into a tree's lists.
type Place = usize;
const ROOT: Place = 0;

#[derive(Clone, Copy)]
enum Node {
    Leaf(Symbol),
    /// The child for a 0. The child for a 1 has the next place.
    Branch(Place),
}

/// The nodes, heaviest first.
pub struct Tree {
    nodes: Vec<Node>,
    weights: Vec<u64>,
    parents: Vec<Place>,
    leaves: [Option<Place>; ESCAPE + 1],
}

impl Tree {
    /// The escape weighs 1, not FGK's 0. Then no node weighs as much as its parent, which spares a special case.
    pub fn new() -> Tree {
        let mut tree = Tree { nodes: Vec::new(), weights: Vec::new(), parents: Vec::new(), leaves: [None; ESCAPE + 1] };
        tree.append(Node::Leaf(ESCAPE), 1, ROOT);
        tree
    }

    /// The way from the root to the leaf of `symbol`, if it has one.
    pub fn codeword(&self, symbol: Symbol) -> Option<Vec<u8>> {
        let (mut place, mut bits) = (self.leaves[symbol]?, Vec::new());
        while place != ROOT {
            // Siblings follow the root in pairs, so the child for a 1 has an even place.
            bits.push(u8::from(place % 2 == 0));
            place = self.parents[place];
        }
        bits.reverse();
        Some(bits)
    }

    /// The symbol that `bits` lead to.
    fn follow(&self, bits: &mut impl Iterator<Item = u8>) -> Symbol {
        let mut place = ROOT;
        loop {
            match self.nodes[place] {
                Node::Leaf(symbol) => return symbol,
                Node::Branch(child) => place = child + usize::from(bits.next().expect("the data has an end mark")),
            }
        }
    }

    /// Adds one to the weight of `symbol`, and of every node above it.
    pub fn count(&mut self, symbol: Symbol) {
        let mut place = self.leaves[symbol].unwrap_or_else(|| self.add_leaf(symbol));
        while place != ROOT {
            let first = self.weights.partition_point(|&weight| weight > self.weights[place]);
            self.nodes.swap(place, first);
            self.link(place);
            self.link(first);
            self.weights[first] += 1;
            place = self.parents[first];
        }
        self.weights[ROOT] += 1;
    }

    /// Turns the last node, always a leaf, into a branch over that leaf and a new one of no weight.
    fn add_leaf(&mut self, symbol: Symbol) -> Place {
        let last = self.nodes.len() - 1;
        let moved = self.append(self.nodes[last], self.weights[last], last);
        self.nodes[last] = Node::Branch(moved);
        self.append(Node::Leaf(symbol), 0, last)
    }

    fn append(&mut self, node: Node, weight: u64, parent: Place) -> Place {
        let place = self.nodes.len();
        self.nodes.push(node);
        self.weights.push(weight);
        self.parents.push(parent);
        self.link(place);
        place
    }

    /// Makes the node that has come to `place` known there, to its symbol or its children.
    fn link(&mut self, place: Place) {
        match self.nodes[place] {
            Node::Leaf(symbol) => self.leaves[symbol] = Some(place),
            Node::Branch(child) => self.parents[child..child + 2].fill(place),
        }
    }
}

pub fn encode(data: &[u8]) -> Vec<u8> {
    let (mut tree, mut bits) = (Tree::new(), Vec::new());
    for symbol in data.iter().map(|&byte| Symbol::from(byte)).chain([END]) {
        if let Some(codeword) = tree.codeword(symbol) {
            bits.extend(codeword);
        } else {
            bits.extend(tree.codeword(ESCAPE).expect("the escape is there from the start"));
            bits.extend((0..SPELLED_BITS).rev().map(|bit| (symbol >> bit & 1) as u8));
        }
        tree.count(symbol);
    }
    digits::pack(&bits, 2)
}

pub fn decode(bytes: &[u8]) -> Vec<u8> {
    let (mut tree, mut bits) = (Tree::new(), digits::unpack(bytes, 2).into_iter());
    let mut data = Vec::new();
    loop {
        let symbol = match tree.follow(&mut bits) {
            ESCAPE => bits.by_ref().take(SPELLED_BITS).fold(0, |symbol, bit| 2 * symbol + Symbol::from(bit)),
            known => known,
        };
        if symbol == END {
            return data;
        }
        data.push(symbol as u8);
        tree.count(symbol);
    }
}

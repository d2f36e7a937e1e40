//! Critical-difference diagrams: mean ranks on one axis, with a bar joining those that are not told apart.

use super::canvas::{Canvas, MARGIN, SideLabels, WIDTH};
use super::scene::{Anchor, Colour, Pen, Scene};
use crate::text::fixed;

pub(crate) struct Ranking {
    pub title: String,
    /// Label, pen and mean rank of at least two entries, best first.
    pub entries: Vec<(String, Pen, f64)>,
    /// How many were ranked, which may be more than are shown.
    pub ranks: usize,
    pub critical_difference: f64,
}

pub(crate) fn draw(mut canvas: Canvas, rankings: &[Ranking]) -> Scene {
    for ranking in rankings {
        canvas.write(&ranking.title, 12.0, Colour::INK);
        diagram(&mut canvas, ranking);
    }
    canvas.finish()
}

fn diagram(canvas: &mut Canvas, Ranking { entries, ranks, critical_difference, .. }: &Ranking) {
    let names: Vec<String> = entries.iter().map(|(label, _, rank)| format!("{label} ({})", fixed(*rank, 2))).collect();
    let labels = SideLabels::new(names.iter().map(String::as_str), 210.0);
    let side = MARGIN + labels.width.max(120.0) + 26.0;
    let x = |rank: f64| side + (rank - 1.0) / (ranks - 1) as f64 * (WIDTH - 2.0 * side);
    let (scene, ink) = (&mut canvas.scene, Pen::solid(Colour::INK, 1.0));

    let (ruler, end) = (canvas.y + 8.0, x(1.0 + critical_difference).min(WIDTH - MARGIN));
    scene.line([(side, ruler + 3.0), (side, ruler), (end, ruler), (end, ruler + 3.0)], ink);
    let legend = format!("critical difference {}", fixed(*critical_difference, 2));
    scene.text(&legend, (side - 8.0, ruler), 11.0, Anchor::End, Colour::INK);

    let axis = ruler + 32.0;
    scene.line([(side, axis), (WIDTH - side, axis)], ink);
    for rank in (1..=*ranks).step_by(ranks.div_ceil(15)) {
        let at = x(rank as f64);
        scene.line([(at, axis - 5.0), (at, axis)], ink);
        scene.text(&rank.to_string(), (at, axis - 13.0), 11.0, Anchor::Middle, Colour::INK);
    }

    let bars = cliques(&entries.iter().map(|entry| entry.2).collect::<Vec<_>>(), *critical_difference);
    let (top, pitch) = (axis + 14.0 + 7.0 * bars.len() as f64, labels.height + 5.0);
    let half = entries.len().div_ceil(2);
    for (index, ((_, pen, rank), label)) in entries.iter().zip(&labels.lines).enumerate() {
        let (row, edge, gap, anchor) = if index < half {
            (index, side - 20.0, -5.0, Anchor::End)
        } else {
            (entries.len() - 1 - index, WIDTH - side + 20.0, 5.0, Anchor::Start)
        };
        let y = top + pitch * (row as f64 + 0.5);
        scene.line([(x(*rank), axis), (x(*rank), y), (edge, y)], *pen);
        scene.lines(label, (edge + gap, y), 12.0, anchor);
    }
    for (index, (from, to)) in bars.into_iter().enumerate() {
        let y = axis + 10.0 + 7.0 * index as f64;
        scene.line([(x(from) - 4.0, y), (x(to) + 4.0, y)], Pen::solid(Colour::INK, 3.5));
    }
    canvas.y = top + pitch * half as f64 + 10.0;
}

/// The first and last rank of each longest run of ascending ranks that spans less than the critical difference.
fn cliques(ranks: &[f64], critical_difference: f64) -> Vec<(f64, f64)> {
    let (mut bars, mut reached) = (Vec::new(), 0);
    for (first, &rank) in ranks.iter().enumerate() {
        let last = ranks.partition_point(|&other| other - rank < critical_difference).saturating_sub(1);
        if last > first.max(reached) {
            bars.push((rank, ranks[last]));
            reached = last;
        }
    }
    bars
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_bar_inside_another_is_left_out() {
        assert_eq!(super::cliques(&[1.0, 1.2, 1.9, 2.5, 5.0], 1.0), [(1.0, 1.9), (1.9, 2.5)]);
    }
}

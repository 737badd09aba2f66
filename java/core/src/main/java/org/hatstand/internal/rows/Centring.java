package org.hatstand.internal.rows;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Lists;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * Centres the dummies of some cells within the dummy of their block: x becomes x − s·d, where s is
 * the cell's share of the block's weight. The block's coefficient is then the average of its cells'
 * effects, as in Sun and Abraham's event study. The shares are those of the rows that are fitted,
 * so each deletion counts them again.
 *
 * @param cells the names of the columns to centre
 * @param blocks for each of them, the name of its block's column
 * @param factors those whose singletons have no share
 */
public record Centring(List<String> cells, List<String> blocks, List<Grouping> factors)
    implements Serializable {
  public Centring {
    if (cells.size() != blocks.size()) {
      throw new InputException("Give one centred_in for each centred column.");
    }
  }

  /** Returns the rows with their cells centred. */
  public Rows of(Rows rows) {
    return centred(rows, rows.used(), List.of(), rows.columnNames());
  }

  private Rows centred(Rows plain, BitSet used, List<Rows.Edit> later, List<String> names) {
    int[] cell = columns(cells, plain), block = columns(blocks, plain);
    BitSet counted = (BitSet) used.clone();
    Grouping.dropSingletons(factors, counted);
    Shares shares = new Shares(cell, block, plain.reduce(new WeightedSums(counted)));
    Rows shown = plain.changed(shares, names);
    for (Rows.Edit edit : later) {
      shown = shown.changed(edit);
    }
    return new CentredRows(this, plain, used, shares, later, shown);
  }

  /** Returns how some rows are centred, unless they are not or have been changed since. */
  public static Optional<Shares> sharesOf(Rows rows) {
    return rows instanceof CentredRows centred && centred.later.isEmpty()
        ? Optional.of(centred.shares)
        : Optional.empty();
  }

  /** Returns rows whose columns stay as they are when some are deleted. */
  public static Rows fixed(Rows rows) {
    return rows instanceof CentredRows centred ? centred.shown : rows;
  }

  private static int[] columns(List<String> names, Rows rows) {
    return names.stream()
        .mapToInt(name -> Choices.index("column", name, rows.columnNames()))
        .toArray();
  }

  /** Keeps the rows as they were given, and the edits made since, to start again from them. */
  private record CentredRows(
      Centring centring, Rows plain, BitSet used, Shares shares, List<Rows.Edit> later, Rows shown)
      implements Rows {
    @Override
    public Rows without(long[] positions) {
      Rows rest = plain.without(positions);
      BitSet left = (BitSet) used.clone();
      Arrays.stream(positions).forEach(row -> left.clear((int) row));
      return centring.centred(rest, left, later, columnNames());
    }

    @Override
    public Rows changed(Edit edit, List<String> names) {
      List<Edit> edits = Lists.concat(later, List.of(edit));
      return new CentredRows(centring, plain, used, shares, edits, shown.changed(edit, names));
    }

    @Override
    public List<String> columnNames() {
      return shown.columnNames();
    }

    @Override
    public List<Role> roles() {
      return shown.roles();
    }

    @Override
    public int threads() {
      return shown.threads();
    }

    @Override
    public long memory() {
      return shown.memory();
    }

    @Override
    public long count() {
      return shown.count();
    }

    @Override
    public RowBlock head(int limit) {
      return shown.head(limit);
    }

    @Override
    public <A> A reduce(Pass<A> pass) {
      return shown.reduce(pass);
    }
  }

  private record WeightedSums(BitSet counted) implements Pass<double[]> {
    @Override
    public Function<RowBlock, double[]> worker() {
      return block -> {
        double[] sums = new double[block.columns()];
        for (int i = 0; i < block.size(); i++) {
          if (counted.get((int) block.position(i))) {
            double weight = block.get(Role.WEIGHTS, i);
            for (int j = 0; j < sums.length; j++) {
              sums[j] += weight * block.get(j, i);
            }
          }
        }
        return sums;
      };
    }

    @Override
    public double[] merge(double[] earlier, double[] later) {
      Arrays.setAll(earlier, j -> earlier[j] + later[j]);
      return earlier;
    }
  }

  /** The columns of the cells and of their blocks, and each column's weight before centring. */
  public record Shares(int[] cells, int[] blocks, double[] totals) implements Rows.Edit {
    @Override
    public void apply(RowBlock block) {
      for (int k = 0; k < cells.length; k++) {
        double share = totals[blocks[k]] == 0 ? 0 : totals[cells[k]] / totals[blocks[k]];
        double[] column = new double[block.size()];
        for (int i = 0; i < column.length; i++) {
          column[i] = block.get(cells[k], i) - share * block.get(blocks[k], i);
        }
        block.view(cells[k], column, 0);
      }
    }
  }
}

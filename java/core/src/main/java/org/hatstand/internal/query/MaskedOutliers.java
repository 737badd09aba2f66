package org.hatstand.internal.query;

import java.util.List;
import java.util.Optional;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.subsets.CleanSet;
import org.hatstand.internal.subsets.RobustOutliers;
import org.hatstand.internal.summary.SubsetText;
import org.hatstand.subsets.MaskedOutlier;

/** The outliers from a high-breakdown fit, which rows that hide each other cannot fool. */
public record MaskedOutliers(double alpha) implements Query<RobustOutliers> {

  private static final String UNTESTED =
      "No row can be tested against a robust fit, because the fit is perfect.";

  static MaskedOutliers from(Request request) {
    return new MaskedOutliers(Studies.alpha(request));
  }

  @Override
  public boolean isLasting() {
    return true;
  }

  @Override
  public RobustOutliers run(Study study) {
    RobustOutliers found = CleanSet.outliers(study.analysis(), alpha);
    return !found.apart().isEmpty() && study.responseShape().isDiscrete() ? found.asTail() : found;
  }

  @Override
  public Answer present(RobustOutliers found, Study study) {
    List<MaskedOutlier> outliers = found.all();
    boolean tested = !study.analysis().estimate().perfect();
    Table table =
        new Table(outliers.size())
            .row(i -> (double) outliers.get(i).row())
            .number("residual", i -> outliers.get(i).residual())
            .number("statistic", i -> outliers.get(i).statistic())
            .number("p_bonferroni", i -> outliers.get(i).pBonferroni())
            .bool("masked", i -> outliers.get(i).masked());
    return new Answer()
        .cautions(tested ? found.caution().stream().toList() : List.of(UNTESTED))
        .table("masked", table)
        .section(
            tested
                ? SubsetText.masked(outliers, study.naming().rows())
                : new Document().paragraph(UNTESTED));
  }

  /** Searches for a summary: as the user wishes, or if that is null, where it is cheap and apt. */
  Optional<RobustOutliers> unasked(Study study, Boolean wish) {
    boolean search = wish == null ? isCheap(study) && !study.responseShape().isDiscrete() : wish;
    return search ? Optional.of(study.run(this)) : Optional.empty();
  }

  private boolean isCheap(Study study) {
    Counts counts = study.analysis().counts();
    double p = (double) counts.parameters();
    return study.canAnswer(this)
        && counts.used() > Math.max(3 * p, 10)
        && p <= 30
        && counts.rows() * p * p <= 2e7
        && counts.rows() <= 500_000;
  }
}

package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.request.Request;
import org.hatstand.measures.Measure;

/** Every measure's declaration, and how Java is running. Needs no data. */
public record About(int threads) implements Query<List<Measure>> {

  static About from(Request request) {
    return new About(Studies.threads(request));
  }

  @Override
  public List<Measure> run(Study study) {
    return List.of(Measure.values());
  }

  @Override
  public Answer present(List<Measure> measures, Study study) {
    Table catalogue =
        new Table(measures.size())
            .text("measure", i -> measures.get(i).label())
            .text("question", i -> measures.get(i).question().label())
            .bool("recommended", i -> measures.get(i).isRecommended())
            .bool("per_term", i -> measures.get(i).isPerTerm())
            .text("definition", i -> measures.get(i).definition())
            .text("source", i -> measures.get(i).source());
    Table runtime =
        new Table(1)
            .text("java", i -> System.getProperty("java.version"))
            .text("kernel", i -> Kernels.chosen().name())
            .integer("threads", i -> threads)
            .integer("heap_mb", i -> (double) (Runtime.getRuntime().maxMemory() >> 20));
    return new Answer().table("catalogue", catalogue).table("runtime", runtime);
  }
}

package org.hatstand.internal.kernel;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.Optional;
import org.hatstand.rows.InputException;

/** Chooses the kernel. */
public final class Kernels {
  private static final String NO_VECTOR =
      "The vector kernel is not available: it needs AVX2 or NEON with FMA, and Java started with"
          + " --add-modules=jdk.incubator.vector.";

  private static final Kernel PLAIN = new PlainKernel();
  private static final Kernel AUTO = new Changeover(PLAIN, Kernels::vector);

  private Kernels() {}

  /** Returns the Vector API kernel, if this runtime and processor support it. */
  public static Optional<Kernel> vector() {
    return Vector.KERNEL;
  }

  /** Returns the kernel that {@code hatstand.kernel} or its variable asks for. */
  public static Kernel chosen() {
    String setting = System.getProperty("hatstand.kernel", System.getenv("HATSTAND_KERNEL"));
    return switch (setting == null ? "" : setting) {
      case "", "auto" -> AUTO;
      case "plain" -> PLAIN;
      case "vector" -> vector().orElseThrow(() -> new InputException(NO_VECTOR));
      default ->
          throw new InputException(
              "HATSTAND_KERNEL is '" + setting + "': it must be auto, plain or vector.");
    };
  }

  private static final class Vector {
    private static final String MODULE = "jdk.incubator.vector";

    static final Optional<Kernel> KERNEL = load();

    /**
     * Adds the module to the running JVM, which works if it was started with --add-exports for this
     * package. Unlike --add-modules, that prints no warning and cannot stop a runtime that lacks
     * it.
     */
    private static boolean addModule() {
      try {
        Class.forName("jdk.internal.module.Modules")
            .getMethod("loadModule", String.class)
            .invoke(null, MODULE);
        return true;
      } catch (ReflectiveOperationException | RuntimeException refused) {
        return false;
      }
    }

    /** A processor without this instruction is too old to gain from vectors. */
    private static boolean lacksFma() {
      try {
        HotSpotDiagnosticMXBean vm =
            ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        return vm.getVMOption("UseFMA").getValue().equals("false");
      } catch (LinkageError | RuntimeException cannotTell) {
        return false;
      }
    }

    private static Optional<Kernel> load() {
      if ((ModuleLayer.boot().findModule(MODULE).isEmpty() && !addModule()) || lacksFma()) {
        return Optional.empty();
      }
      try {
        Class<?> type = Class.forName("org.hatstand.internal.kernel.VectorKernel");
        return Optional.of(type.asSubclass(Kernel.class).getDeclaredConstructor().newInstance());
      } catch (ReflectiveOperationException | LinkageError unsupported) {
        return Optional.empty();
      }
    }
  }
}

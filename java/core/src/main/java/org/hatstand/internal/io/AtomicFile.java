package org.hatstand.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.SplittableRandom;

/** Writes a file whole or not at all, so that a failure never costs the user an earlier version. */
public final class AtomicFile {
  private AtomicFile() {}

  /** What to put in the file. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  /** Writes text as UTF-8. */
  public static void write(Path target, String text) {
    write(target, out -> out.write(text.getBytes(UTF_8)));
  }

  /** Writes beside the target, then renames. */
  public static void write(Path target, Content content) {
    try {
      if (Files.exists(target) && !Files.isRegularFile(target)) {
        // A device or a pipe, such as /dev/stdout, must be written to, not replaced.
        try (OutputStream out = Files.newOutputStream(target, StandardOpenOption.WRITE)) {
          content.writeTo(out);
        }
      } else {
        replace(Files.exists(target) ? target.toRealPath() : target.toAbsolutePath(), content);
      }
    } catch (IOException e) {
      String reason =
          e instanceof NoSuchFileException
              ? "its folder does not exist"
              : e instanceof AccessDeniedException ? "permission denied" : e.getMessage();
      String name = FileNames.shown(target);
      throw new UncheckedIOException("Cannot write " + name + ": " + reason + ".", e);
    }
  }

  private static void replace(Path target, Content content) throws IOException {
    String name = ".hatstand-" + Long.toHexString(new SplittableRandom().nextLong()) + ".tmp";
    Path draft = target.resolveSibling(name);
    Thread cleanUp = new Thread(() -> FileNames.remove(draft));
    Runtime.getRuntime().addShutdownHook(cleanUp);
    try {
      try (OutputStream out = Files.newOutputStream(draft, StandardOpenOption.CREATE_NEW)) {
        if (Files.exists(target)
            && target.getFileSystem().supportedFileAttributeViews().contains("posix")) {
          Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(target));
        }
        content.writeTo(out);
      }
      Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
      Runtime.getRuntime().removeShutdownHook(cleanUp);
    }
  }
}

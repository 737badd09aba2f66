/** What a conclusion is about: a coefficient, a linear combination or a joint test. */
package org.hatstand.internal.hypothesis;

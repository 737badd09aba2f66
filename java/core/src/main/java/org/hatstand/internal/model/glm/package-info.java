/** Generalized linear models, with one-step deletion of each row. */
package org.hatstand.internal.model.glm;

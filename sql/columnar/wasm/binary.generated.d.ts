// The compiled kernels. `scripts/build-kernels.mjs` writes the JavaScript beside this file from `assembly/`.

export declare const KERNELS_BASE64: string;

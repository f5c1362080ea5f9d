// A d3d12.dll for Wine that hands everything to Linux's libvkd3d, since the vkd3d inside Wine 10 has no shader model 6.
#include <stdlib.h>
#include <vkd3d.h>

#define WINDOWS __attribute__((ms_abi))
#define FOR_EVER (~0u)

// From kernel32, whose headers clash with those of vkd3d.
WINDOWS HANDLE CreateThread(void *security, size_t stack, void *start, void *data, unsigned flags, void *id);
WINDOWS unsigned WaitForSingleObject(HANDLE object, unsigned milliseconds);
WINDOWS int CloseHandle(HANDLE object);
WINDOWS int SetEvent(HANDLE event);

struct job {
    PFN_vkd3d_thread run;
    void *data;
};

static WINDOWS unsigned run_job(struct job *job) {
    job->run(job->data);
    free(job);
    return 0;
}

// vkd3d's threads signal the program's events, which only a thread that Wine made can do.
static void *create_thread(PFN_vkd3d_thread run, void *data) {
    struct job *job = malloc(sizeof *job);
    if (!job) return NULL;
    *job = (struct job){run, data};
    return CreateThread(NULL, 0, run_job, job, 0, NULL);
}

static HRESULT join_thread(void *thread) {
    WaitForSingleObject(thread, FOR_EVER);
    CloseHandle(thread);
    return S_OK;
}

static HRESULT signal_event(HANDLE event) {
    return SetEvent(event) ? S_OK : E_FAIL;
}

// The adapter is ignored: vkd3d takes the first Vulkan device, and there is only one.
WINDOWS HRESULT create_device(void *adapter, D3D_FEATURE_LEVEL level, REFIID interface_id, void **device) {
    struct vkd3d_instance_create_info instance = {
        .type = VKD3D_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pfn_signal_event = signal_event,
        .pfn_create_thread = create_thread,
        .pfn_join_thread = join_thread,
        .wchar_size = 2,
    };
    struct vkd3d_device_create_info wanted = {
        .type = VKD3D_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .minimum_feature_level = level,
        .instance_create_info = &instance,
    };
    return vkd3d_create_device(&wanted, interface_id, device);
}

WINDOWS HRESULT serialize_root_signature(
    const D3D12_ROOT_SIGNATURE_DESC *signature, D3D_ROOT_SIGNATURE_VERSION version, ID3DBlob **blob, ID3DBlob **errors
) {
    return vkd3d_serialize_root_signature(signature, version, blob, errors);
}
